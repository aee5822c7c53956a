KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(0);
    Arguments arguments = { ARGUMENTS };
    Tile own = FLAT_TILE_AT(GROUP_ID);
    Share share = share_of(own.start, (u32)own.size);
    u32 size = share.size;
    Item items[RUN];
    WITH_KNOWN(size, {
        evaluate(items, &arguments, share.start, size, stage);
        store_run(items, arguments.output + share.start, size, stage);
    })
}
