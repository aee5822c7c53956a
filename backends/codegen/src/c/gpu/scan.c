// A tile's chunks rise in registers, and their totals in local memory. Then the tile learns the
// prefixes before and after it, and the levels fall again.

INLINE void rise_in_chunks(Item* items, Share share, const Arguments* arguments) {
    UNROLL for (u32 round = 0; round < ROUNDS; round++) rise(items + round * CHUNK, CHUNK, CHUNK_SIZE(round, share), arguments);
}

INLINE void fall_in_chunk(Item* chunk, u32 size, Crew crew, u32 round, Item before, boolean is_first, const Arguments* arguments) {
    if (size == 0) return;
    if (!IS_FIRST_CHUNK(round)) before = NODE_BEFORE(crew, round);
    fall(chunk, CHUNK, size, before, is_first && IS_FIRST_CHUNK(round), arguments);
    if (size == CHUNK) chunk[CHUNK - 1] = OWN_NODE(crew, round);
}

// An exclusive scan is the inclusive one, shifted by a position.
INLINE void shift_chunks(Item* items, Crew crew, Item before) {
    UNROLL for (u32 k = RUN; k-- > 0;) {
        if (k % CHUNK > 0) items[k] = items[k - 1];
        else items[k] = IS_FIRST_CHUNK(k / CHUNK) ? before : NODE_BEFORE(crew, k / CHUNK);
    }
}

KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(SPREAD(CHUNKS) * sizeof(Item));
    SHARED Item ends[2];
    Arguments arguments = { ARGUMENTS };
#if IS_CHAINED
    u64 number = take_ticket(&arguments, groups);
#else
    u64 number = GROUP_ID;
#endif
    Tile own = OWN_TILE(number);
    if (HAS_WARPS && own.size == 0) return;
    Share share = share_of(own.start, (u32)own.size);
    Item items[RUN];
    WITH_KNOWN(share, {
        evaluate(items, &arguments, share, stage);
        rise_in_chunks(items, share, &arguments);
    })
    GROUP_BARRIER;

    Crew crew = whole_group((LOCAL Item*)room, (u32)own.size / CHUNK);
    UNROLL for (u32 round = 0; round < ROUNDS; round++) OWN_NODE(crew, round) = items[round * CHUNK + CHUNK - 1];
    GROUP_BARRIER;
    rise_together(crew, CHUNKS, &arguments);

    // The prefix after a whole tile is that of a larger block, so its last node does not fall.
    boolean is_whole = own.size == tile;
#if IS_CHAINED
    if (OWN_TEAM == 0) {
        Item total = IDENTITY(&arguments);
        if (is_whole && LANE == 0) total = NODE(crew, crew.count - 1);
        look_back(ends, total, is_whole, number, (u32)own.position, &arguments);
        if (LANE == 0 && own.is_first) ends[0] = IDENTITY(&arguments);
        if (LANE == 0 && is_whole) NODE(crew, crew.count - 1) = ends[1];
    }
#else
    if (THREAD == 0) {
        ends[0] = own.is_first || own.size == 0 ? IDENTITY(&arguments) : arguments.prefixes[number];
        ends[1] = is_whole ? arguments.prefixes[number + 1] : IDENTITY(&arguments);
        if (is_whole && crew.count > 0) NODE(crew, crew.count - 1) = ends[1];
    }
#endif
    if (is_whole && crew.count > 0) crew.count--;
    GROUP_BARRIER;

    Item before = ends[0];
    fall_together(crew, CHUNKS - 1, before, own.is_first, &arguments);
    WITH_KNOWN(share, UNROLL for (u32 round = 0; round < ROUNDS; round++)
        fall_in_chunk(items + round * CHUNK, CHUNK_SIZE(round, share), crew, round, before, own.is_first, &arguments))
#if IS_CHAINED
    if (IS_EXCLUSIVE) shift_chunks(items, crew, before);
#else
    if (!inclusive) shift_chunks(items, crew, before);
    if (is_whole && tile < CHUNK && inclusive) UNROLL for (u32 k = 0; k < CHUNK; k++) if (k + 1 == tile) items[k] = ends[1];
#endif
    GROUP_BARRIER;
    WITH_KNOWN(share, store_run(items, &arguments, share, stage))
}
