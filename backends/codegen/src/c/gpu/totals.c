KERNEL NAME(PARAMETERS) {
    DECLARE_STAGE;
    DECLARE_NODES;
    Arguments arguments = { ARGUMENTS };
    u32 size = (u32)TILE_AT(GROUP_ID).size;
    ItemRun items;
    evaluate(&items, &arguments, TILE_AT(GROUP_ID).start, size, stage);
    Item total = combine_group(combine_run(&items, &arguments, size), &arguments, size, nodes, false);
    if (THREAD == 0) arguments.output[GROUP_ID] = total;
}
