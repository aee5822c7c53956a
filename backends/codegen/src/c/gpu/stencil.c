// A group makes a patch of DEPTH rows of the output. It loads what those read into local memory, once,
// and applies the boundary rule as it does. So no element tests for an edge.
#define DECLARE_PATCH(name, T) SHARED T name##_room[name##_TALL * name##_WIDE];
#define LOAD_PATCH(name, T) load_patch_##name(name##_room, &arguments, corner, height, width);
#define POINT_INTO_PATCH(name, T) arguments.name##_patch = name##_room + row * name##_WIDE + column;

KERNEL NAME(PARAMETERS) {
    FOR_EACH_STENCIL(DECLARE_PATCH)
    Arguments arguments = { ARGUMENTS };
    u64 across = (line + PATCH_WIDTH - 1) / PATCH_WIDTH, down = GROUP_ID / across;
    u64 top = down * DEPTH, left = (GROUP_ID - down * across) * PATCH_WIDTH;
    u32 height = (u32)least(DEPTH, row_count - top), width = (u32)least(PATCH_WIDTH, line - left);
#if HAS_REGULAR_ROWS
    Cell corner = make_cell(first_row + top, left);
#else
    Cell corner = make_cell(0, first + left);
#endif
    FOR_EACH_STENCIL(LOAD_PATCH)
    GROUP_BARRIER;

    // In a grid a thread walks down a column, and so has most of each neighbourhood from the last.
    const u32 rows_a_step = HAS_REGULAR_ROWS, columns_a_step = HAS_REGULAR_ROWS ? 0 : GROUP;
    u32 row = THREAD / PATCH_WIDTH * RUN, column = THREAD % PATCH_WIDTH;
    u64 index = (top + row) * line + left + column;
    GLOBAL Item* place = arguments.output + index + (top + row) * output_gap;
    UNROLL_IF_CHEAP for (u32 k = 0; k < RUN && row < height && column < width; k++) {
        FOR_EACH_STENCIL(POINT_INTO_PATCH)
        *place = item(&arguments, index, make_cell(corner.row + row, corner.column + column), true);
        row += rows_a_step, column += columns_a_step;
        index += rows_a_step * line + columns_a_step, place += rows_a_step * (line + output_gap) + columns_a_step;
    }
}
