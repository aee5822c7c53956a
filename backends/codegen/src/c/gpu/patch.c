// Loads what a patch of the output reads of $NAME. A line is one row here.
#define PATCH_WIDTH (SIDE / DEPTH)
#define $NAME_TALL (DEPTH + $TALL - 1)
#define $NAME_WIDE (PATCH_WIDTH + $WIDE - 1)

// A patch, from the corner of its first neighbourhood on, and how much of it is needed.
typedef struct { LOCAL $T* to; GLOBAL const $T* from; i64 top, left; u32 height, width; } Patch_$NAME;

INLINE void load_one_$NAME(const Patch_$NAME* patch, GLOBAL const $T* start, u32 row, u32 column, boolean is_inside, const Arguments* arguments) {
    LOCAL $T* to = patch->to + row * $NAME_WIDE + column;
    if (is_inside) *to = start[column];
    else if (row >= patch->height || column >= patch->width) return;
    else if ($IS_GRID) *to = beyond_$NAME(arguments, patch->top + row, patch->left + column);
    else *to = beyond_$NAME(arguments, patch->left + column, 0);
}

// The threads take the output's own columns, turned so far that each request begins with a sector.
INLINE void load_middle_$NAME(const Patch_$NAME* patch, u32 done, boolean is_inside, const Arguments* arguments) {
    const u32 sector = 32 % sizeof($T) ? 1 : 32 / sizeof($T);
    u32 row = done / PATCH_WIDTH + THREAD / PATCH_WIDTH;
    GLOBAL const $T* start = patch->from + THREAD / PATCH_WIDTH * arguments->$NAME_stride + done / PATCH_WIDTH * arguments->$NAME_stride;
    u32 column = (done + THREAD - ((u32)(u64)start / (u32)sizeof($T) + $WIDE / 2) % sector) % PATCH_WIDTH + $WIDE / 2;
    if (done + GROUP <= $NAME_TALL * PATCH_WIDTH || row < $NAME_TALL) load_one_$NAME(patch, start, row, column, is_inside, arguments);
}

INLINE void load_patch_$NAME(LOCAL $T* room, const Arguments* arguments, Cell corner, u32 height, u32 width) {
    i64 top = (i64)corner.row - $TALL / 2, left = (i64)corner.column - $WIDE / 2;
    i64 own_first = (i64)arguments->$NAME_own_row, own_end = (i64)arguments->$NAME_end_row;
#if $IS_GRID
    boolean is_inside = top >= own_first && top + $NAME_TALL <= own_end && left >= 0 && left + $NAME_WIDE <= (i64)arguments->columns;
    i64 first = (top - own_first) * (i64)arguments->$NAME_stride + left;
#else
    boolean is_inside = left >= own_first && left + $NAME_WIDE <= own_end;
    i64 first = left - own_first;
#endif
    Patch_$NAME patch = { room, arguments->$NAME_own + first, top, left, height + $TALL - 1, width + $WIDE - 1 };
    if (is_inside) {
        UNROLL for (u32 done = 0; done < $NAME_TALL * PATCH_WIDTH; done += GROUP) load_middle_$NAME(&patch, done, true, arguments);
    } else {
        _Pragma("unroll 1") for (u32 done = 0; done < patch.height * PATCH_WIDTH; done += GROUP) load_middle_$NAME(&patch, done, false, arguments);
    }
#if $WIDE > 1
    _Pragma("unroll 1") for (u32 place = THREAD; place < $NAME_TALL * ($WIDE - 1); place += GROUP) {
        u32 row = place / ($WIDE - 1), beside = place % ($WIDE - 1), column = beside < $WIDE / 2 ? beside : PATCH_WIDTH + beside;
        load_one_$NAME(&patch, patch.from + row * arguments->$NAME_stride, row, column, is_inside, arguments);
    }
#endif
}

// The kernel has pointed to the corner of the neighbourhood.
INLINE $ARRAY in_patch_$NAME(const Arguments* arguments) {
    $ARRAY found;
    $NAME_UNROLL for (u32 i = 0; i < $HEIGHT; i++)
        $NAME_UNROLL for (u32 j = 0; j < $WIDTH; j++)
            found.$PLACE = arguments->$NAME_patch[$IS_GRID ? i * $NAME_WIDE + j : i];
    return found;
}
