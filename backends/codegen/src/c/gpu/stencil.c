// A group makes a patch of DEPTH rows of the output. It loads what those read into local memory, once,
// and applies the boundary rule as it does. So no element tests for an edge.
#define PATCH_WIDTH (SIDE / DEPTH)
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
    UNROLL_IF_CHEAP for (u32 k = 0; k < RUN; k++) {
        u32 row = (k * GROUP + THREAD) / PATCH_WIDTH, column = (k * GROUP + THREAD) % PATCH_WIDTH;
        if (row >= height || column >= width) continue;
        FOR_EACH_STENCIL(POINT_INTO_PATCH)
        u64 index = (top + row) * line + left + column;
        arguments.output[index + (top + row) * output_gap] = item(&arguments, index, make_cell(corner.row + row, corner.column + column), true);
    }
}
