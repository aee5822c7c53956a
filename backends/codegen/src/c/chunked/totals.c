KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Item heap[2 * RUN] ALIGNED;
    u64 position = GROUP_ID * span / tile;
    FOR_EACH_TILE(start, size, tile) {
        evaluate(heap + tile, &arguments, start, size);
        combine_tile(heap, heap, &arguments, tile, size, false);
        arguments.output[position++] = heap[1];
    }
}
