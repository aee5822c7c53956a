// A left child has its parent's prefix; a right child has that, combined with the left child.
INLINE void spread(Item* restrict children, const Item* restrict parents, const Item* restrict lefts,
                   u64 from, u64 to, const Arguments* arguments) {
    VECTORISE for (u64 k = from; k < to; k++) {
        children[2 * k] = parents[k];
        children[2 * k + 1] = combine(arguments, parents[k], lefts[k]);
    }
}

KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    // The prefixes replace the totals, on the way down.
    Item heap[2 * RUN + 1] ALIGNED;
    Item lefts[RUN] ALIGNED;
    FOR_EACH_TILE(number) {
        u64 start = TILE_AT(number).start, size = TILE_AT(number).size;
        evaluate(heap + tile, &arguments, start, size);
        combine_tile(heap, lefts, &arguments, tile, size, true);
        heap[1] = arguments.prefixes[number];
        // Nothing stands before element 0, so nothing is combined with its prefix.
        u64 is_empty = TILE_AT(number).is_first;
        for (u64 width = 1, shift = 63 - clz(tile); width < tile; width *= 2) {
            u64 whole = size >> --shift, pairs = (whole + 1) / 2;
            spread(heap + 2 * width, heap + width, lefts + width, is_empty, pairs, &arguments);
            if (is_empty) heap[2 * width] = heap[width];
            if (is_empty && whole > 0) heap[2 * width + 1] = lefts[width];
            if (pairs < width && whole % 2 == 0) heap[2 * width + whole] = heap[width + pairs];
        }
        heap[2 * tile] = arguments.prefixes[number + 1];
        store(arguments.output + start, heap + tile + inclusive, size, streaming);
    }
    finish_stores();
}
