KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Item heap[2 * RUN] ALIGNED;
    FOR_EACH_TILE(number) {
        u64 start = TILE_AT(number).start, size = TILE_AT(number).size;
        grow_tree(heap, heap, &arguments, start, size, tile, false);
        arguments.output[number] = heap[1];
    }
}
