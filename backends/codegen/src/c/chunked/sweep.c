// A left child has its parent's prefix; a right child has that, combined with the left child.
INLINE void spread(Item* restrict children, const Item* restrict parents, const Item* restrict lefts,
                   u64 from, u64 to, const Arguments* arguments) {
    VECTORISE for (u64 k = from; k < to; k++) {
        children[2 * k] = parents[k];
        children[2 * k + 1] = combine(arguments, parents[k], lefts[k]);
    }
}

// Spreads the `width` prefixes from heap[at] on down some levels, to the `size` blocks there and the
// place after them. If the first prefix `is_empty`, nothing is combined with it.
INLINE void descend(Item* heap, const Item* lefts, const Arguments* arguments, u64 at, u64 width, u64 size, u64 levels, u64 is_empty) {
    for (; levels-- > 0; at *= 2, width *= 2) {
        u64 whole = size >> levels, pairs = (whole + 1) / 2;
        spread(heap + 2 * at, heap + at, lefts + at, is_empty, pairs, arguments);
        if (is_empty) heap[2 * at] = heap[at];
        if (is_empty && whole > 0) heap[2 * at + 1] = lefts[at];
        if (pairs < width && whole % 2 == 0) heap[2 * at + whole] = heap[at + pairs];
    }
}

KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    // The prefixes replace the totals, on the way down.
    Item heap[2 * RUN + 1] ALIGNED;
    Item lefts[RUN] ALIGNED;
    FOR_EACH_TILE(number) {
        Tile own = TILE_AT(number);
        grow_tree(heap, lefts, &arguments, own.start, own.size, tile, true);
        heap[1] = IDENTITY(&arguments);
        if (!own.is_first) heap[1] = arguments.prefixes[number];
        descend(heap, lefts, &arguments, 1, 1, own.size >> LOW_LEVELS, HEIGHT_OF(tile) - LOW_LEVELS, own.is_first);
        for (u64 done = 0; done < own.size; done += SLICE) {
            u64 at = tile + done, size = least(SLICE, own.size - done);
            descend(heap, lefts, &arguments, at >> LOW_LEVELS, SLICE >> LOW_LEVELS, size, LOW_LEVELS, own.is_first && done == 0);
            if (size == SLICE) heap[at + size] = done + size < tile ? heap[(at + size) >> LOW_LEVELS] : arguments.prefixes[number + 1];
            store(arguments.output + own.start + done, heap + at + inclusive, size, streaming);
        }
    }
    finish_stores();
}
