// A work-item makes SIDE columns of `span` rows. It packs DEPTH rows of the right factor into its
// cache, in strips, and keeps a patch of totals in registers while it runs down a strip. Beyond an
// edge it repeats the last row or column, so that the operator sees only real values.
#define TALL 6
#ifdef __AVX512F__
#define WIDTH (SIDE < 4 ? 1 : SIDE / 4)
#else
#define WIDTH (SIDE < 16 ? 1 : SIDE / 16)
#endif
// The compiler turns a loop over this many into one instruction, and then keeps its totals.
#define LANES (WIDTH < 16 ? WIDTH : 16)
#define FOR_EACH_COLUMN(j) UNROLL for (u32 from = 0; from < WIDTH; from += LANES) VECTORISE_BY(LANES) for (u32 j = from; j < from + LANES; j++)

INLINE void patch(const Arguments* arguments, GLOBAL Item* corner, u64 rows, u64 columns, boolean is_started,
                  GLOBAL const Left* lefts, const Right* restrict strip, u64 steps) {
    Item edge[TALL][WIDTH] ALIGNED, totals[TALL][WIDTH] ALIGNED;
    u64 stride = arguments->output_stride;
    boolean is_whole = rows == TALL && columns == WIDTH;
    if (is_whole && is_started) {
        UNROLL for (u32 i = 0; i < TALL; i++) FOR_EACH_COLUMN(j) totals[i][j] = corner[i * stride + j];
    } else {
        for (u32 i = 0; i < TALL; i++) for (u32 j = 0; j < WIDTH; j++)
            edge[i][j] = is_started ? corner[least(i, rows - 1) * stride + least(j, columns - 1)] : IDENTITY(arguments);
        UNROLL for (u32 i = 0; i < TALL; i++) FOR_EACH_COLUMN(j) totals[i][j] = edge[i][j];
    }
    UNROLL for (u32 i = 0; i < TALL; i++)
        UNROLL for (u32 line = 0; line < WIDTH * sizeof(Item); line += 64) PREFETCH((u64)(corner + i * stride + WIDTH) + line);
    for (u64 k = 0; k < steps; k++) {
        UNROLL for (u32 i = 0; i < TALL; i++) {
            Left left = lefts[least(i, rows - 1) * arguments->left_stride + k];
            FOR_EACH_COLUMN(j) totals[i][j] = combine(arguments, totals[i][j], left, strip[k * WIDTH + j]);
        }
    }
    if (is_whole) {
        UNROLL for (u32 i = 0; i < TALL; i++) FOR_EACH_COLUMN(j) corner[i * stride + j] = totals[i][j];
    } else {
        UNROLL for (u32 i = 0; i < TALL; i++) FOR_EACH_COLUMN(j) edge[i][j] = totals[i][j];
        for (u32 i = 0; i < rows; i++) for (u32 j = 0; j < columns; j++) corner[i * stride + j] = edge[i][j];
    }
}

WIDE KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Right packed[SIDE / WIDTH][DEPTH * WIDTH] ALIGNED;
    u64 across = (line + SIDE - 1) / SIDE, top = GROUP_ID / across * span, side = GROUP_ID % across * SIDE;
    u64 bottom = least(top + span, count / line), own = least(SIDE, line - side);
    for (u64 done = 0; done == 0 || done < depth; done += DEPTH) {
        u64 steps = least(DEPTH, depth - done);
        for (u64 k = 0; k < steps; k++) {
            GLOBAL const Right* row = arguments.right + (done + k) * right_stride + side;
            for (u64 start = 0; start < own; start += WIDTH) {
                Right* strip = packed[start / WIDTH] + k * WIDTH;
                if (start + WIDTH <= own) FOR_EACH_COLUMN(j) strip[j] = row[start + j];
                else for (u32 j = 0; j < WIDTH; j++) strip[j] = row[least(start + j, own - 1)];
            }
        }
        for (u64 row = top; row < bottom; row += TALL)
            for (u64 start = 0; start < own; start += WIDTH)
                patch(&arguments, arguments.output + row * output_stride + side + start, least(TALL, bottom - row),
                      least(WIDTH, own - start), continues || done > 0,
                      arguments.left + row * left_stride + done, packed[start / WIDTH], steps);
    }
}
