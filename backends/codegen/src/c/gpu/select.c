KERNEL NAME(PARAMETERS) {
    DECLARE_PACKING;
    SHARED u32 ends[2];
    Arguments arguments = { ARGUMENTS };
    Crew crew = whole_group(ranks, CHUNKS);
    u32 number = take_ticket(&arguments, groups);
    Item items[RUN];
    u32 found = count_kept(items, crew, FLAT_TILE_AT(number), &arguments, stage);
    if (OWN_TEAM == 0) look_back(ends, found, true, number, number, &arguments);
    pack((LOCAL Output*)room, items, crew, &arguments);
    GROUP_BARRIER;
    store_packed((LOCAL Output*)room, found, ends[1] - found, limit, &arguments);
    if (THREAD == 0 && number + 1 == groups) arguments.kept[0] = ends[1];
}
