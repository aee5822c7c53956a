// A group counts the first bins in local memory.
INLINE void count_share(LOCAL u32* counters, const Arguments* arguments, Share share, LOCAL uint4* stage) {
    Item items[RUN];
    evaluate(items, arguments, share, stage);
    u64 kept = least(arguments->bins, DEPTH);
    UNROLL for (u32 k = 0; k < RUN; k++) {
        if (!IS_THERE(k, share)) continue;
        if (items[k] < kept) ADD_IN_GROUP(counters + (u32)items[k], 1u);
        else if (items[k] < arguments->bins) count_up(arguments->output + items[k], 1);
    }
}

KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(0);
    SHARED u32 counters[DEPTH];
    Arguments arguments = { ARGUMENTS };
    u32 kept = (u32)least(bins, DEPTH);
    for (u32 bin = THREAD; bin < kept; bin += GROUP) counters[bin] = 0;
    GROUP_BARRIER;
    FOR_EACH_FLAT_TILE(own) {
        Share share = share_of(own.start, (u32)own.size);
        WITH_KNOWN(share, count_share(counters, &arguments, share, stage))
    }
    GROUP_BARRIER;
    for (u32 bin = THREAD; bin < kept; bin += GROUP) count_up(arguments.output + bin, counters[bin]);
}
