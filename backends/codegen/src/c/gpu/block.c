// A chunk is one element here, so that neighbours store side by side.
KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(0);
    Arguments arguments = { ARGUMENTS };
    Tile own = FLAT_TILE_AT(GROUP_ID);
    Share share = share_of(own.start, (u32)own.size);
    Item items[RUN];
    evaluate(items, &arguments, share, stage);
    Cell at = first_cell(&arguments, share);
    UNROLL for (u32 k = 0; k < RUN; k++) {
        if (POSITION(k) >= share.size) continue;
        at = next_in_run(&arguments, at, k);
        OUTPUT_AT(&arguments, share.start + POSITION(k), at) = items[k];
    }
}
