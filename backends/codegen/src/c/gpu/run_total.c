// The pairwise tree over one run, in registers. It moves `at` past the run.
INLINE Item run_total(const Arguments* arguments, u64 start, Cell* at, u32 size) {
    Item items[RUN];
    UNROLL for (u32 k = 0; k < RUN; k++) {
        if (k >= size) continue;
        items[k] = item(arguments, start + k, *at, false);
        *at = advance(arguments, *at, 1);
    }
    UNROLL for (u32 width = 1; width < RUN; width *= 2)
        UNROLL for (u32 k = 0; k < RUN; k += 2 * width)
            if (k + width < size) items[k] = combine(arguments, items[k], items[k + width]);
    return items[0];
}
