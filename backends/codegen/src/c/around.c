// The neighbourhoods of $NAME. Those inside touch no edge and no row of another launch.
#if $IS_GRID
#define $NAME_ROW at.row
#define $NAME_COLUMN at.column
#define $NAME_COLUMNS arguments->columns
#else
#define $NAME_ROW (arguments->first + index)
#define $NAME_COLUMN 0
#define $NAME_COLUMNS 1
#endif

INLINE void narrow_$NAME(Stretch* inside, const Arguments* arguments, u64 index, Cell at) {
    i64 above = (i64)($NAME_ROW - arguments->$NAME_own_row) - $HEIGHT / 2;
    i64 below = (i64)(arguments->$NAME_end_row - $NAME_ROW) - $HEIGHT / 2;
    i64 from = $IS_GRID ? $WIDTH / 2 - (i64)$NAME_COLUMN : -above;
    i64 to = !$IS_GRID ? below : above < 0 || below < 1 ? 0 : (i64)($NAME_COLUMNS - $NAME_COLUMN) - $WIDTH / 2;
    if (from > (i64)inside->from) inside->from = from;
    if (to < (i64)inside->to) inside->to = to < 0 ? 0 : to;
    inside->from = least(inside->from, inside->to);
}

INLINE GLOBAL const $T* lowest_$NAME(const Arguments* arguments, u64 index, Cell at) {
    return arguments->$NAME_own + ($NAME_ROW - arguments->$NAME_own_row + $HEIGHT / 2) * arguments->$NAME_stride + $NAME_COLUMN;
}

INLINE $T beyond_$NAME(const Arguments* arguments, i64 row, i64 column) {
    i64 i = resolve(row, arguments->$NAME_rows, arguments->$NAME_rule), j = resolve(column, $NAME_COLUMNS, arguments->$NAME_rule);
    if (i < 0 || j < 0) return $CONSTANT;
    if (row < (i64)arguments->$NAME_own_row) return arguments->$NAME_before[(i - arguments->$NAME_before_row) * arguments->$NAME_stride + j];
    if (row < (i64)arguments->$NAME_end_row) return arguments->$NAME_own[(i - arguments->$NAME_own_row) * arguments->$NAME_stride + j];
    return arguments->$NAME_after[(i - arguments->$NAME_after_row) * arguments->$NAME_stride + j];
}

INLINE $ARRAY around_$NAME(const Arguments* arguments, u64 index, Cell at, boolean is_inside) {
    $ARRAY found;
    i64 top = (i64)$NAME_ROW - $HEIGHT / 2, left = (i64)$NAME_COLUMN - $WIDTH / 2, stride = $IS_GRID ? arguments->$NAME_stride : 1;
#if $HEIGHT * $WIDTH <= 128
#define $NAME_UNROLL UNROLL
#else
#define $NAME_UNROLL
#endif
    $NAME_UNROLL for (i64 i = 0; i < $HEIGHT; i++)
        $NAME_UNROLL for (i64 j = 0; j < $WIDTH; j++)
            found.$PLACE = is_inside ? arguments->$NAME_own[(top + i - (i64)arguments->$NAME_own_row) * stride + left + j]
                : beyond_$NAME(arguments, top + i, left + j);
    return found;
}
