// Loads what a patch of the output reads of $NAME. A line is one row here.
#define PATCH_WIDTH (SIDE / DEPTH)
#define $NAME_TALL (DEPTH + $TALL - 1)
#define $NAME_WIDE (PATCH_WIDTH + $WIDE - 1)

// A thread loads some of the output's own columns, and some of those beside them.
#define $NAME_MIDDLES (($NAME_TALL * PATCH_WIDTH + GROUP - 1) / GROUP)
#define $NAME_LOADS ($NAME_MIDDLES + ($NAME_TALL * ($WIDE - 1) + GROUP - 1) / GROUP)

// The row and the column of a thread's load number `k`. The middle columns are turned so far that each
// request begins with a sector.
INLINE uint2 place_in_$NAME(u32 k, GLOBAL const $T* corner, u64 stride) {
    const u32 sector = 32 % sizeof($T) ? 1 : 32 / sizeof($T), beside = MOST($WIDE - 1, 1);
    uint2 place;
    if (k < $NAME_MIDDLES) {
        place.x = k * GROUP / PATCH_WIDTH + THREAD / PATCH_WIDTH;
        u32 turn = ((u32)(u64)corner / (u32)sizeof($T) + place.x * (u32)stride + $WIDE / 2) % sector;
        place.y = (k * GROUP + THREAD - turn) % PATCH_WIDTH + $WIDE / 2;
    } else {
        u32 number = (k - $NAME_MIDDLES) * GROUP + THREAD;
        place.x = number / beside, place.y = number % beside + (number % beside < $WIDE / 2 ? 0 : PATCH_WIDTH);
    }
    return place;
}

// The rows and the columns of a patch that lie in the launch's own memory.
typedef struct { u32 top, rows, left, columns; } Within_$NAME;
#define $NAME_IS_WITHIN(place) (place.x - within.top < within.rows && place.y - within.left < within.columns)
#define $NAME_IS_IN_PATCH(k, place) (((k) + 1) * GROUP <= $NAME_TALL * PATCH_WIDTH || place.x < $NAME_TALL)

// All loads start before any is waited for.
INLINE void load_within_$NAME(LOCAL $T* patch, GLOBAL const $T* corner, u64 stride, Within_$NAME within, boolean is_all, $T other) {
    $T values[$NAME_LOADS];
    UNROLL for (u32 k = 0; k < $NAME_LOADS; k++) {
        uint2 place = place_in_$NAME(k, corner, stride);
        values[k] = other;
        if (is_all ? $NAME_IS_IN_PATCH(k, place) : $NAME_IS_WITHIN(place)) values[k] = corner[place.x * stride + place.y];
    }
    UNROLL for (u32 k = 0; k < $NAME_LOADS; k++) {
        uint2 place = place_in_$NAME(k, corner, stride);
        if ($NAME_IS_IN_PATCH(k, place)) patch[place.x * $NAME_WIDE + place.y] = values[k];
    }
}

INLINE void load_patch_$NAME(LOCAL $T* patch, const Arguments* arguments, Cell at, u32 height, u32 width) {
    i64 top = (i64)at.row - $TALL / 2, left = (i64)at.column - $WIDE / 2;
    i64 own_first = (i64)arguments->$NAME_own_row, own_end = (i64)arguments->$NAME_end_row;
    u64 stride = arguments->$NAME_stride;
#if $IS_GRID
    GLOBAL const $T* corner = arguments->$NAME_own + ((top - own_first) * (i64)stride + left);
    Within_$NAME within = { bounded(own_first - top, $NAME_TALL), bounded(own_end - top, $NAME_TALL),
                            bounded(-left, $NAME_WIDE), bounded((i64)arguments->columns - left, $NAME_WIDE) };
#else
    GLOBAL const $T* corner = arguments->$NAME_own + (left - own_first);
    Within_$NAME within = { 0, 1, bounded(own_first - left, $NAME_WIDE), bounded(own_end - left, $NAME_WIDE) };
#endif
    within.rows -= within.top, within.columns -= within.left;
    if (within.rows == $NAME_TALL && within.columns == $NAME_WIDE) {
        load_within_$NAME(patch, corner, stride, within, true, $CONSTANT);
        return;
    }
    load_within_$NAME(patch, corner, stride, within, false, $CONSTANT);
    _Pragma("unroll 1") for (u32 k = 0; k < $NAME_LOADS; k++) {
        uint2 place = place_in_$NAME(k, corner, stride);
        if ($NAME_IS_WITHIN(place) || place.x >= height + $TALL - 1 || place.y >= width + $WIDE - 1) continue;
        i64 row = top + place.x, column = left + place.y;
        patch[place.x * $NAME_WIDE + place.y] = $IS_GRID ? beyond_$NAME(arguments, row, column) : beyond_$NAME(arguments, column, 0);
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
