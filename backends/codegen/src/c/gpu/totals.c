KERNEL NAME(PARAMETERS) {
    DECLARE_STAGE;
    DECLARE_NODES;
    Arguments arguments = { ARGUMENTS };
    u32 size = tile_size(count, tile);
    ItemRun items;
    evaluate(&items, &arguments, GROUP_ID * tile, size, stage);
    Item total = combine_group(combine_run(&items, &arguments, size), &arguments, size, nodes, false);
    if (THREAD == 0) arguments.output[GROUP_ID] = total;
}
