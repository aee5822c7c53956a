// The pairwise tree over a tile, as a heap: the level of `width` blocks starts at heap[width]. For
// a sweep, the left block under each total is kept at the same position of `lefts`.

INLINE void combine_pairs(Item* restrict totals, Item* restrict lefts, const Item* restrict blocks,
                          u64 pairs, const Arguments* arguments, boolean keep_left) {
    VECTORISE for (u64 k = 0; k < pairs; k++) {
        if (keep_left) lefts[k] = blocks[2 * k];
        totals[k] = combine(arguments, blocks[2 * k], blocks[2 * k + 1]);
    }
}

// Fills the heap above the `size` items at heap[tile]. A block without a partner moves up as it is.
INLINE void combine_tile(Item* heap, Item* lefts, const Arguments* arguments, u64 tile, u64 size, boolean keep_left) {
    for (u64 width = tile / 2; width > 0; width /= 2, size = (size + 1) / 2) {
        combine_pairs(heap + width, lefts + width, heap + 2 * width, size / 2, arguments, keep_left);
        if (size % 2) heap[width + size / 2] = lefts[width + size / 2] = heap[2 * width + size - 1];
    }
}
