// A tile's total gathers in each chunk, in each thread, in each warp, and then in the group. A team
// takes TURNS shares, one after the other.
#if HAS_WARPS && HAS_SMALL_ITEMS
#define WARP TEAM
#else
#define WARP 1
#endif

// The threads of a team trade the totals of their chunks, so that each has neighbours.
INLINE Item total_of_run(const Arguments* arguments, Share share, LOCAL uint4* stage) {
    Item items[RUN], chunks[ROUNDS];
    Cell at = first_cell(arguments, share);
    UNROLL for (u32 round = 0; round < ROUNDS; round++) {
        if (round * CHUNK % PORTION == 0) evaluate_portion(items, round * CHUNK, &at, arguments, share, stage);
        chunks[round] = total_of(items + round * CHUNK, CHUNK, CHUNK_SIZE(round, share), arguments);
    }
#if ROUNDS > 1 && TEAM > 1
    LOCAL Item* traded = (LOCAL Item*)stage;
    UNROLL for (u32 round = 0; round < ROUNDS; round++) (traded + SPREAD(LANE))[SPREAD(round * TEAM)] = chunks[round];
    TEAM_BARRIER;
    UNROLL for (u32 round = 0; round < ROUNDS; round++) chunks[round] = (traded + SPREAD(LANE * ROUNDS))[SPREAD(round)];
    TEAM_BARRIER;
#endif
    u32 own = share.is_whole ? ROUNDS : (rest_from(LANE * RUN, share.size, RUN) + CHUNK - 1) / CHUNK;
    return total_of(chunks, ROUNDS, own, arguments);
}

// Likewise those of their runs. That leaves each with the total of TURNS * RUN neighbours.
INLINE Item total_of_thread(const Arguments* arguments, Share all, LOCAL Item* traded, LOCAL uint4* stage) {
    Item runs[TURNS];
    runs[0] = NO_ITEM;
    u32 turns = HAS_WARPS && TURNS > 1 ? (all.size + SHARE - 1) / SHARE : TURNS;
    _Pragma("unroll 1") for (u32 turn = 0; turn < turns; turn++) {
        Share share = part_of(all, turn * SHARE, SHARE);
        WITH_KNOWN(share, runs[0] = total_of_run(arguments, share, stage))
        if (TURNS > 1) (traded + SPREAD(LANE))[TEAM < 32 ? SPREAD(turn * TEAM) : turn * SPREAD(TEAM)] = runs[0];
    }
    u32 own = rest_from(LANE * TURNS, (all.size + RUN - 1) / RUN, TURNS);
#if TURNS > 1
    TEAM_BARRIER;
    if (own > 0) UNROLL for (u32 turn = 0; turn < TURNS; turn++) runs[turn] = (traded + SPREAD(LANE * TURNS))[SPREAD(turn)];
#endif
    return total_of(runs, TURNS, own, arguments);
}

INLINE Item total_of_warp(Item total, u32 threads, const Arguments* arguments) {
#if WARP > 1
    // A lane joins its neighbours until it is the right half of a block, or none is left.
    u32 reach = fewest(LANE ? LANE & -LANE : WARP, rest_from(LANE, threads, WARP));
    UNROLL_IF_CHEAP for (u32 width = 1; width < WARP; width *= 2) {
        union { Item item; u32 words[(sizeof(Item) + 3) / 4]; } right;
        right.item = total;
        UNROLL for (u32 k = 0; k < (sizeof(Item) + 3) / 4; k++) right.words[k] = SHUFFLE_DOWN(right.words[k], width);
        if (width < reach) total = combine(arguments, total, right.item);
    }
#endif
    return total;
}

KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(0);
    SHARED Item traded[TURNS > 1 ? TEAMS : 1][TURNS > 1 ? SPREAD(TEAM * TURNS) : 1];
    SHARED Item nodes[SPREAD(GROUP / WARP)];
    Arguments arguments = { ARGUMENTS };
    Tile own = OWN_TILE(GROUP_ID);
    if (HAS_WARPS && own.size == 0) return;
    const u32 of_a_thread = TURNS * RUN, of_a_team = TEAM * of_a_thread;
    u32 size = rest_from(OWN_TEAM * of_a_team, (u32)own.size, of_a_team);
    Share all = share_at(own.start + OWN_TEAM * of_a_team, size);
    Item total = total_of_thread(&arguments, all, traded[TURNS > 1 ? OWN_TEAM : 0], stage);
    total = total_of_warp(total, (size + of_a_thread - 1) / of_a_thread, &arguments);
#if GROUP > WARP
    Crew crew = whole_group(nodes, ((u32)own.size + WARP * of_a_thread - 1) / (WARP * of_a_thread));
    if (THREAD % WARP == 0) NODE(crew, THREAD / WARP) = total;
    GROUP_BARRIER;
    total_together(crew, GROUP / WARP, &arguments);
    if (THREAD == 0) total = nodes[0];
#endif
    if (THREAD == 0 && own.size > 0) arguments.output[GROUP_ID] = total;
}
