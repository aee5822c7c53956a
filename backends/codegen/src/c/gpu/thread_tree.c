// The pairwise tree in one thread's registers. Of a constant `length` of nodes, the first `size` exist.

INLINE Node total_of(Node* nodes, u32 length, u32 size, const Arguments* arguments) {
    UNROLL for (u32 width = 1; width < length; width *= 2)
        UNROLL for (u32 k = 0; k < length; k += 2 * width)
            if (k + width < size) nodes[k] = join(arguments, nodes[k], nodes[k + width]);
    return nodes[0];
}

// The first half of a scan: each node becomes the total of the largest block that ends with it.
INLINE void rise(Node* nodes, u32 length, u32 size, const Arguments* arguments) {
    UNROLL for (u32 width = 1; width < length; width *= 2)
        UNROLL for (u32 k = 2 * width - 1; k < length; k += 2 * width)
            if (k < size) nodes[k] = join(arguments, nodes[k - width], nodes[k]);
}

// The second half: each joins the prefix before its block, unless nothing is there. The last of all
// `length` gets its prefix from the level above.
INLINE void fall(Node* nodes, u32 length, u32 size, Node before, boolean is_first, const Arguments* arguments) {
    UNROLL for (u32 k = 0; k + 1 < length; k++) {
        u32 block_start = k & (k + 1);
        if (k >= size) continue;
        if (block_start > 0) nodes[k] = join(arguments, nodes[block_start - 1], nodes[k]);
        else if (!is_first) nodes[k] = join(arguments, before, nodes[k]);
    }
}
