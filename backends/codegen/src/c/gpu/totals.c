// A tile's total gathers in each chunk, in each thread, in each warp, and then in the group.
#if HAS_WARPS && HAS_SMALL_ITEMS
#define WARP TEAM
#else
#define WARP 1
#endif

INLINE Item total_of_warp(Item total, u32 size, const Arguments* arguments) {
#if WARP > 1
    UNROLL_IF_CHEAP for (u32 width = 1; width < WARP; width *= 2) {
        union { Item item; u32 words[(sizeof(Item) + 3) / 4]; } right;
        right.item = total;
        UNROLL for (u32 k = 0; k < (sizeof(Item) + 3) / 4; k++) right.words[k] = SHUFFLE_DOWN(right.words[k], width);
        boolean has_partner = size == SHARE || (LANE + width) * RUN < size;
        if ((LANE & (2 * width - 1)) == 0 && has_partner) total = combine(arguments, total, right.item);
    }
#endif
    return total;
}

INLINE Item total_of_share(const Arguments* arguments, u64 start, u32 size, LOCAL uint4* stage) {
    Item items[RUN], chunks[ROUNDS];
    evaluate(items, arguments, start, size, stage);
    UNROLL for (u32 round = 0; round < ROUNDS; round++)
        chunks[round] = total_of(items + round * CHUNK, CHUNK, CHUNK_SIZE(round, size), arguments);
#if ROUNDS > 1 && TEAM > 1
    // The threads trade the totals of their chunks, so that each has neighbours.
    LOCAL Item* traded = (LOCAL Item*)stage;
    UNROLL for (u32 round = 0; round < ROUNDS; round++) traded[SPREAD(round * TEAM + LANE)] = chunks[round];
    TEAM_BARRIER;
    UNROLL for (u32 round = 0; round < ROUNDS; round++) chunks[round] = traded[SPREAD(LANE * ROUNDS + round)];
#endif
    u32 own = size == SHARE ? ROUNDS : (rest_from(LANE * RUN, size, RUN) + CHUNK - 1) / CHUNK;
    return total_of_warp(total_of(chunks, ROUNDS, own, arguments), size, arguments);
}

KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(0);
    SHARED Item nodes[SPREAD(GROUP / WARP)];
    Arguments arguments = { ARGUMENTS };
    Tile own = OWN_TILE(GROUP_ID);
    if (HAS_WARPS && own.size == 0) return;
    Share share = share_of(own.start, (u32)own.size);
    u32 size = share.size;
    Crew crew = whole_group(nodes, ((u32)own.size + WARP * RUN - 1) / (WARP * RUN));
    WITH_KNOWN(size, {
        Item total = total_of_share(&arguments, share.start, size, stage);
        if (THREAD % WARP == 0) NODE(crew, THREAD / WARP) = total;
    })
    GROUP_BARRIER;
    total_together(crew, GROUP / WARP, &arguments);
    if (THREAD == 0 && own.size > 0) arguments.output[GROUP_ID] = nodes[0];
}
