// A work-item counts the first bins in private memory.
#define OWN_BINS 16384

KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Item items[RUN] ALIGNED;
    u32 counters[OWN_BINS];
    u64 kept = least(bins, OWN_BINS);
    for (u64 bin = 0; bin < kept; bin++) counters[bin] = 0;
    FOR_EACH_TILE(number) {
        u64 size = TILE_AT(number).size;
        evaluate(items, &arguments, TILE_AT(number).start, size);
        for (u64 k = 0; k < size; k++) {
            if (items[k] < kept) counters[items[k]]++;
            else if (items[k] < bins) count_up(arguments.output + items[k], 1);
        }
    }
    for (u64 bin = 0; bin < kept; bin++) count_up(arguments.output + bin, counters[bin]);
}
