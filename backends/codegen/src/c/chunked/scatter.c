KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    FOR_EACH_TILE(number) {
        Tile own = TILE_AT(number);
        for (u64 index = own.start; index < own.start + own.size; index++)
            OUTPUT_AT(&arguments, index) = item(&arguments, index);
    }
}
