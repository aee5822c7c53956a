// A thread has one element here, so that neighbours store side by side.
KERNEL NAME(PARAMETERS) {
    DECLARE_STAGE;
    Arguments arguments = { ARGUMENTS };
    Tile own = TILE_AT(GROUP_ID);
    ItemRun items;
    evaluate(&items, &arguments, own.start, (u32)own.size, stage);
    for (u32 k = 0; k < RUN; k++)
        if (THREAD * RUN + k < own.size) OUTPUT_AT(&arguments, own.start + THREAD * RUN + k) = items.at[k];
}
