KERNEL NAME(PARAMETERS) {
    DECLARE_PACKING;
    Arguments arguments = { ARGUMENTS };
    Crew crew = whole_group(ranks, CHUNKS);
    u64 place = writes ? arguments.starts[GROUP_ID] : 0, limit = writes ? arguments.starts[GROUP_ID + 1] : 0;
    if (!writes || place < limit) FOR_EACH_FLAT_TILE(own) {
        Item items[RUN];
        u32 kept = count_kept(items, crew, own, &arguments, stage);
        if (writes) {
            pack((LOCAL Output*)room, items, crew, &arguments);
            GROUP_BARRIER;
            store_packed((LOCAL Output*)room, kept, place, limit, &arguments);
        }
        place += kept;
        GROUP_BARRIER;
    }
    if (!writes && THREAD == 0) arguments.starts[GROUP_ID] = place;
    if (writes && THREAD == 0 && place != limit) ATOMIC_ADD((GLOBAL u32*)(arguments.starts + groups + 1), 1u);
}
