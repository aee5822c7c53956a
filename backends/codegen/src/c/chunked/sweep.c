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
    u64 position = GROUP_ID * span / tile;
    FOR_EACH_TILE(start, size, tile) {
        evaluate(heap + tile, &arguments, start, size);
        combine_tile(heap, lefts, &arguments, tile, size, true);
        heap[1] = arguments.prefixes[position++];
        // Nothing stands before element 0, so nothing is combined with its prefix.
        u64 is_empty = first + start == 0;
        for (u64 width = 1, shift = 63 - clz(tile); width < tile; width *= 2) {
            u64 whole = size >> --shift, pairs = (whole + 1) / 2;
            spread(heap + 2 * width, heap + width, lefts + width, is_empty, pairs, &arguments);
            if (is_empty) heap[2 * width] = heap[width];
            if (is_empty && whole > 0) heap[2 * width + 1] = lefts[width];
            if (pairs < width && whole % 2 == 0) heap[2 * width + whole] = heap[width + pairs];
        }
        heap[2 * tile] = arguments.prefixes[position];
        store(arguments.output + start, heap + tile + (flags & INCLUSIVE), size, flags);
    }
    finish_stores();
}
