// The pairwise tree over a tile, as a heap: the level of `width` blocks starts at heap[width]. For
// a sweep, the left block under each total is kept at the same position of `lefts`.

INLINE void combine_pairs(Item* restrict totals, Item* restrict lefts, const Item* restrict blocks,
                          u64 pairs, const Arguments* arguments, boolean keep_left) {
    VECTORISE for (u64 k = 0; k < pairs; k++) {
        if (keep_left) lefts[k] = blocks[2 * k];
        totals[k] = combine(arguments, blocks[2 * k], blocks[2 * k + 1]);
    }
}

// A tile is taken a slice at a time for its lowest levels, so that loads and stores overlap with
// the combining.
#define SLICE least(tile, 256)
#define HEIGHT_OF(width) (63 - clz((u64)(width)))
#define LOW_LEVELS least(HEIGHT_OF(tile), 4)

// Combines the `size` blocks from heap[at] on. A block without a partner moves up as it is.
INLINE void climb(Item* heap, Item* lefts, const Arguments* arguments, u64 at, u64 size, u64 levels, boolean keep_left) {
    for (; levels > 0; levels--, size = (size + 1) / 2) {
        at /= 2;
        combine_pairs(heap + at, lefts + at, heap + 2 * at, size / 2, arguments, keep_left);
        if (size % 2) heap[at + size / 2] = lefts[at + size / 2] = heap[2 * at + size - 1];
    }
}

// Fills the heap with the `size` items from `start` on, and all above them. The last round is that
// of the upper levels, so that the operator is inlined once.
INLINE void grow_tree(Item* heap, Item* lefts, const Arguments* arguments, u64 start, u64 size, u64 tile, boolean keep_left) {
    for (u64 done = 0; done < size + SLICE; done += SLICE) {
        u64 at = tile >> LOW_LEVELS, blocks = ((size - 1) >> LOW_LEVELS) + 1, levels = HEIGHT_OF(at);
        if (done < size) {
            at = tile + done, blocks = least(SLICE, size - done), levels = LOW_LEVELS;
            evaluate(heap + at, arguments, start + done, blocks);
        }
        climb(heap, lefts, arguments, at, blocks, levels, keep_left);
    }
}
