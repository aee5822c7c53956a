// Loads what a patch of the output reads of $NAME. A line is one row here.
#define PATCH_WIDTH (SIDE / DEPTH)
#define $NAME_TALL (DEPTH + $TALL - 1)
#define $NAME_WIDE (PATCH_WIDTH + $WIDE - 1)

INLINE void load_patch_$NAME(LOCAL $T* patch, const Arguments* arguments, Cell corner, u32 height, u32 width) {
    i64 top = (i64)corner.row - $TALL / 2, left = (i64)corner.column - $WIDE / 2;
    i64 own_first = (i64)arguments->$NAME_own_row, own_end = (i64)arguments->$NAME_end_row;
#if $IS_GRID
    boolean is_inside = top >= own_first && top + $NAME_TALL <= own_end && left >= 0 && left + $NAME_WIDE <= (i64)arguments->columns;
    GLOBAL const $T* from = arguments->$NAME_own + ((top - own_first) * (i64)arguments->$NAME_stride + left);
#else
    boolean is_inside = left >= own_first && left + $NAME_WIDE <= own_end;
    GLOBAL const $T* from = arguments->$NAME_own + (left - own_first);
#endif
    if (is_inside) {
        // The threads take a row's columns turned so far that each request begins with a sector.
        const u32 sector = 32 % sizeof($T) ? 1 : 32 / sizeof($T);
        u64 stride = arguments->$NAME_stride;
        UNROLL for (u32 done = 0; done < $NAME_TALL * PATCH_WIDTH; done += GROUP) {
            u32 row = done / PATCH_WIDTH + THREAD / PATCH_WIDTH;
            GLOBAL const $T* start = from + THREAD / PATCH_WIDTH * stride + done / PATCH_WIDTH * stride;
            u32 column = (done + THREAD - (u32)(u64)start / (u32)sizeof($T) % sector) % PATCH_WIDTH;
            if (done + GROUP <= $NAME_TALL * PATCH_WIDTH || row < $NAME_TALL) patch[row * $NAME_WIDE + column] = start[column];
        }
#if $WIDE > 1
        for (u32 place = THREAD; place < $NAME_TALL * ($WIDE - 1); place += GROUP) {
            u32 row = place / ($WIDE - 1), column = PATCH_WIDTH + place % ($WIDE - 1);
            patch[row * $NAME_WIDE + column] = from[row * stride + column];
        }
#endif
        return;
    }
    _Pragma("unroll 1") for (u32 place = THREAD; place < (height + $TALL - 1) * $NAME_WIDE; place += GROUP) {
        i64 row = top + place / $NAME_WIDE, column = left + place % $NAME_WIDE;
        if (place % $NAME_WIDE < width + $WIDE - 1) patch[place] = $IS_GRID ? beyond_$NAME(arguments, row, column) : beyond_$NAME(arguments, column, 0);
    }
}

// The kernel has pointed to the corner of the neighbourhood.
INLINE $ARRAY in_patch_$NAME(const Arguments* arguments) {
    $ARRAY found;
    $NAME_UNROLL for (u32 i = 0; i < $HEIGHT; i++)
        $NAME_UNROLL for (u32 j = 0; j < $WIDTH; j++)
            found.$PLACE = arguments->$NAME_patch[$IS_GRID ? i * $NAME_WIDE + j : i];
    return found;
}
