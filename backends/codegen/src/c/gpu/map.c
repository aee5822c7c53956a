KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(0);
    Arguments arguments = { ARGUMENTS };
    Tile own = FLAT_TILE_AT(GROUP_ID);
    Share share = share_of(own.start, (u32)own.size);
    Item items[RUN];
    WITH_KNOWN(share, {
        evaluate(items, &arguments, share, stage);
        store_run(items, &arguments, share, stage);
    })
}
