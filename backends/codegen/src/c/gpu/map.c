KERNEL NAME(PARAMETERS) {
    DECLARE_STAGE;
    Arguments arguments = { ARGUMENTS };
    u64 start = GROUP_ID * tile;
    u32 size = tile_size(count, tile);
    ItemRun items;
    evaluate(&items, &arguments, start, size, stage);
    store_items(&items, arguments.output + start, size, stage);
}
