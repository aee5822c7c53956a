// The prefix before position p is that before p with its lowest bit cleared, combined with the
// block between the two. Nothing stands before element 0, so nothing is combined with its prefix.
KERNEL NAME(PARAMETERS) {
    DECLARE_STAGE;
    DECLARE_NODES;
    Arguments arguments = { ARGUMENTS };
    u64 start = TILE_AT(GROUP_ID).start;
    u32 size = (u32)TILE_AT(GROUP_ID).size;
    ItemRun items;
    evaluate(&items, &arguments, start, size, stage);
    combine_group(combine_run(&items, &arguments, size), &arguments, size, nodes, true);
    boolean is_empty = TILE_AT(GROUP_ID).is_first;
    Item prefix = IDENTITY(&arguments);
    if (THREAD == 0 && !is_empty) prefix = arguments.prefixes[GROUP_ID];
    if (GROUP > 1 && THREAD == 0) nodes[0] = prefix;
    GROUP_BARRIER;

    if (GROUP > 1) prefix = nodes[0];
    if (THREAD * RUN <= size) {
        for (u32 width = GROUP / 2; width > 0; width /= 2) {
            if (!(THREAD & width)) continue;
            Item block = nodes[THREAD & ~(width - 1)];
            prefix = is_empty ? block : combine(&arguments, prefix, block);
            is_empty = false;
        }
    }
    items.at[0] = prefix;
    UNROLL for (u32 k = 1; k < RUN; k++) {
        u32 before = k & (k - 1);
        if (THREAD * RUN + k <= size && !(is_empty && before == 0))
            items.at[k] = combine(&arguments, items.at[before], items.at[k]);
    }

    // An inclusive scan is the exclusive one, shifted by a position.
    GROUP_BARRIER;
    if (GROUP > 1) nodes[THREAD] = prefix;
    GROUP_BARRIER;
    if (inclusive) {
        UNROLL for (u32 k = 0; k + 1 < RUN; k++) items.at[k] = items.at[k + 1];
        if (THREAD + 1 < GROUP) items.at[RUN - 1] = nodes[THREAD + 1];
        if (size == tile) UNROLL for (u32 k = 0; k < RUN; k++)
            if (THREAD * RUN + k + 1 == size) items.at[k] = arguments.prefixes[GROUP_ID + 1];
    }
    store_items(&items, arguments.output + start, size, stage);
}
