KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Item items[RUN] ALIGNED;
    FOR_EACH_TILE(number) {
        Tile own = TILE_AT(number);
        evaluate(items, &arguments, own.start, own.size);
        Cell at = cell_at(&arguments, own.start);
        for (u64 done = 0, len; done < own.size; done += len, at = advance(&arguments, at, len)) {
            len = least(own.size - done, rest_of_row(&arguments, at));
            GLOBAL Item* row = &OUTPUT_AT(&arguments, own.start + done, at);
            VECTORISE for (u64 k = 0; k < len; k++) row[k] = items[done + k];
        }
    }
}
