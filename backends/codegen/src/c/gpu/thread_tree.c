// The pairwise tree over a tile: first within each thread, and then across the group. A total
// gathers at its block's first position. For a sweep, the total of each left block is kept at the
// position just after it.

INLINE Item combine_run(ItemRun* items, const Arguments* arguments, u32 size) {
    UNROLL for (u32 width = 1; width < RUN; width *= 2) {
        UNROLL for (u32 k = 0; k < RUN; k += 2 * width) {
            Item left = items->at[k];
            if (THREAD * RUN + k + width < size) items->at[k] = combine(arguments, left, items->at[k + width]);
            items->at[k + width] = left;
        }
    }
    return items->at[0];
}

#if WARP > 1
INLINE Item shuffle_down(Item value, u32 distance) {
    union { Item item; u32 words[(sizeof(Item) + 3) / 4]; } both;
    both.item = value;
    UNROLL for (u32 k = 0; k < (sizeof(Item) + 3) / 4; k++)
        both.words[k] = __shfl_down_sync(0xffffffffu, both.words[k], distance);
    return both.item;
}
#else
#define shuffle_down(value, distance) value
#endif

#if GROUP > 1
#define DECLARE_NODES SHARED Item nodes[GROUP]
#else
#define DECLARE_NODES LOCAL Item* nodes = 0
#endif

// Gives the tile's total in thread 0.
INLINE Item combine_group(Item total, const Arguments* arguments, u32 size, LOCAL Item* nodes, boolean keep_left) {
    UNROLL_IF_CHEAP for (u32 width = 1; width < GROUP; width *= 2) {
        u32 position = THREAD & (2 * width - 1);
        Item right = total;
        if (width < WARP) {
            right = shuffle_down(total, width);
        } else {
            if (position == width) nodes[THREAD] = total;
            GROUP_BARRIER;
            if (position == 0) right = nodes[THREAD + width];
        }
        if (position == 0) {
            if (keep_left) nodes[THREAD + width] = total;
            if ((THREAD + width) * RUN < size) total = combine(arguments, total, right);
        }
    }
    return total;
}
