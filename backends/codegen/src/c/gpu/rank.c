// Sorts a tile by one digit in local memory, stably, so that it can be stored in stretches. A chunk is
// one element, so a team meets its share in order, and counts each digit as it goes.
#define DIGIT_OF(value) ((u32)(key(arguments, value) >> arguments->shift) & (DIGITS - 1))
#define FOR_EACH_DIGIT(digit) UNROLL for (u32 own = 0, digit = THREAD; own < OWN_DIGITS && digit < DIGITS; own++, digit += GROUP)
#define OWN_DIGITS ((DIGITS + GROUP - 1) / GROUP)

typedef struct {
    // How often each team has met each digit; later, where in the tile its first goes.
    u16 counts[TEAMS][DIGITS];
    // Where each digit ends in the tile.
    u32 ends[SPREAD(DIGITS)];
    // What to add to a position in the tile, for that in the output.
    u64 places[DIGITS];
} Ranking;

#define DECLARE_RANKING DECLARE_ROOM(MOST(SIDE * sizeof(Item), TEAMS * DIGITS * 4)); SHARED Ranking ranking

// The lanes of the team that have the same digit. Without votes, they meet in `masks`, which are zero.
INLINE u32 peers_of(u32 digit, LOCAL u32* masks) {
#ifdef VOTE
#define DIFFER_IN(bit) (VOTE(fill_with_bit<bit>(digit)) ^ fill_with_bit<bit>(digit))
    return ~(DIFFER_IN(0) | DIFFER_IN(1) | DIFFER_IN(2) | DIFFER_IN(3) | DIFFER_IN(4) | DIFFER_IN(5) | DIFFER_IN(6) | DIFFER_IN(7));
#else
    ADD_IN_GROUP(masks + digit, 1u << LANE);
    TEAM_BARRIER;
    return masks[digit];
#endif
}

// Gives each element's rank among the team's with its digit, and that digit above 16 bits. What lies
// beyond the share has the last digit, and so stays last.
INLINE void rank_in_team(u32* ranks, const Item* items, u32 size, LOCAL u16* counts, LOCAL u32* masks, const Arguments* arguments) {
    UNROLL for (u32 k = 0; k < RUN; k++) {
        u32 digit = POSITION(k) < size ? DIGIT_OF(items[k]) : DIGITS - 1;
        u32 peers = peers_of(digit, masks), lower = peers & ((1u << LANE) - 1), before = counts[digit];
        TEAM_BARRIER;
        if (lower == 0) counts[digit] = (u16)(before + POPCOUNT_u32(peers));
#ifndef VOTE
        if (lower == 0) masks[digit] = 0;
#endif
        TEAM_BARRIER;
        ranks[k] = (digit << 16) + before + POPCOUNT_u32(lower);
    }
}

// Evaluates and ranks a tile, and gives how often it has each of this thread's digits.
INLINE void rank_tile(u32* totals, Item* items, u32* ranks, Tile tile, LOCAL Ranking* ranking, LOCAL uint4* room, const Arguments* arguments) {
    Share share = share_of(tile.start, (u32)tile.size);
    WITH_KNOWN(share, evaluate(items, arguments, share, room + OWN_TEAM * STAGE_WORDS))
    LOCAL u32* masks = (LOCAL u32*)room + OWN_TEAM * DIGITS;
#ifndef VOTE
    GROUP_BARRIER;
    for (u32 digit = LANE; digit < DIGITS; digit += TEAM) masks[digit] = 0;
#endif
    for (u32 digit = LANE; digit < DIGITS; digit += TEAM) ranking->counts[OWN_TEAM][digit] = 0;
    TEAM_BARRIER;
    if (!HAS_WARPS || share.size > 0) rank_in_team(ranks, items, share.size, ranking->counts[OWN_TEAM], masks, arguments);
    GROUP_BARRIER;
    FOR_EACH_DIGIT(digit) {
        totals[own] = 0;
        UNROLL for (u32 team = 0; team < TEAMS; team++) totals[own] += ranking->counts[team][digit];
    }
}

// Moves the elements to their places in `sorted`, and gives where this thread's digits start there.
INLINE void sort_tile(u32* starts, LOCAL Item* sorted, const u32* totals, const Item* items, const u32* ranks, u32 size,
                      LOCAL Ranking* ranking, const Arguments* arguments) {
    Crew crew = whole_group(ranking->ends, DIGITS);
    FOR_EACH_DIGIT(digit) NODE(crew, digit) = totals[own];
    GROUP_BARRIER;
    rise_together(crew, DIGITS, arguments);
    fall_together(crew, DIGITS - 1, 0, false, arguments);
    FOR_EACH_DIGIT(digit) {
        u32 place = starts[own] = NODE(crew, digit) - totals[own];
        UNROLL for (u32 team = 0; team < TEAMS; team++) {
            u32 count = ranking->counts[team][digit];
            ranking->counts[team][digit] = (u16)place;
            place += count;
        }
    }
    GROUP_BARRIER;
    if (OWN_TEAM * SHARE < size) UNROLL for (u32 k = 0; k < RUN; k++)
        sorted[ranking->counts[OWN_TEAM][ranks[k] >> 16] + (ranks[k] & 0xffff)] = items[k];
}

// A barrier must stand between this and the writes of `sorted` and the places.
INLINE void store_sorted(LOCAL const Item* sorted, u32 size, LOCAL const Ranking* ranking, const Arguments* arguments) {
#if STORES_VALUES
    _Pragma("unroll 4") for (u32 position = THREAD; position < size; position += GROUP) {
        Item own = sorted[position];
        arguments->output[ranking->places[DIGIT_OF(own)] + position] = own.t1_;
    }
#else
    const u32 units = sizeof(Item) / sizeof(OutputUnit);
    _Pragma("unroll 4") for (u32 unit = THREAD; unit < size * units; unit += GROUP) {
        u64 place = ranking->places[DIGIT_OF(sorted[unit / units])];
        ((GLOBAL OutputUnit*)arguments->output)[place * units + unit] = ((LOCAL const OutputUnit*)sorted)[unit];
    }
#endif
}
