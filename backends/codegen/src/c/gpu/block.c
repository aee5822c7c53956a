// A thread has one element here, so that neighbours store side by side.
KERNEL NAME(PARAMETERS) {
    DECLARE_STAGE;
    Arguments arguments = { ARGUMENTS };
    Tile own = TILE_AT(GROUP_ID);
    ItemRun items;
    evaluate(&items, &arguments, own.start, (u32)own.size, stage);
    for (u64 k = 0, index = own.start + THREAD * RUN; k < RUN; k++, index++)
        if (THREAD * RUN + k < own.size) OUTPUT_AT(&arguments, index, cell_at(&arguments, index)) = items.at[k];
}
