KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Item items[RUN] ALIGNED;
    FOR_EACH_TILE(start, size, RUN) {
        evaluate(items, &arguments, start, size);
        store(arguments.output + start, items, size, flags);
    }
    finish_stores();
}
