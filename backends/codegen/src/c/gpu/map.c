KERNEL NAME(PARAMETERS) {
    DECLARE_STAGE;
    Arguments arguments = { ARGUMENTS };
    u64 start = TILE_AT(GROUP_ID).start;
    u32 size = (u32)TILE_AT(GROUP_ID).size;
    ItemRun items;
    evaluate(&items, &arguments, start, size, stage);
    store_items(&items, arguments.output + start, size, stage);
}
