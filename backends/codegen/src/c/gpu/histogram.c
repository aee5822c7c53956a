// A group counts the first bins in local memory.
KERNEL NAME(PARAMETERS) {
    DECLARE_STAGE;
    SHARED u32 counters[DEPTH];
    Arguments arguments = { ARGUMENTS };
    u32 kept = (u32)least(bins, DEPTH);
    for (u32 bin = THREAD; bin < kept; bin += GROUP) counters[bin] = 0;
    GROUP_BARRIER;
    FOR_EACH_TILE(number) {
        ItemRun items;
        u32 size = (u32)TILE_AT(number).size;
        evaluate(&items, &arguments, TILE_AT(number).start, size, stage);
        UNROLL for (u32 k = 0; k < RUN; k++) {
            if (THREAD * RUN + k >= size || items.at[k] >= bins) continue;
            if (items.at[k] < DEPTH) ATOMIC_ADD(counters + items.at[k], 1u);
            else count_up(arguments.output + items.at[k], 1);
        }
    }
    GROUP_BARRIER;
    for (u32 bin = THREAD; bin < kept; bin += GROUP) count_up(arguments.output + bin, counters[bin]);
}
