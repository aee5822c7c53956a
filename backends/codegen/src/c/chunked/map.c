KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Item items[RUN] ALIGNED;
    FOR_EACH_TILE(number) {
        u64 start = TILE_AT(number).start, size = TILE_AT(number).size;
        evaluate(items, &arguments, start, size);
        store(arguments.output + start, items, size, streaming);
    }
    finish_stores();
}
