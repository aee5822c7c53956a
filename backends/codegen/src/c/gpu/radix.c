// A group takes `span` elements. The counts of the bands and groups before it say where its digits go.
KERNEL NAME(PARAMETERS) {
    DECLARE_RANKING;
    Arguments arguments = { ARGUMENTS };
    u64 next[OWN_DIGITS];
    FOR_EACH_DIGIT(digit) {
        next[own] = arguments.digit_starts[digit];
        for (u64 band = 0; band < GROUP_ID / BAND; band++) next[own] += arguments.counts[band * DIGITS + digit];
        for (u64 group = GROUP_ID / BAND * BAND; group < GROUP_ID; group++) next[own] += arguments.counts[(bands + group) * DIGITS + digit];
    }
    for (u64 start = GROUP_ID * span, end = least(start + span, count); start < end; start += SIDE) {
        Item items[RUN];
        u32 ranks[RUN], totals[OWN_DIGITS], starts[OWN_DIGITS];
        Tile own_tile = { start, least(SIDE, end - start) };
        rank_tile(totals, items, ranks, own_tile, &ranking, room, &arguments);
        sort_tile(starts, (LOCAL Item*)room, totals, items, ranks, (u32)own_tile.size, &ranking, &arguments);
        FOR_EACH_DIGIT(digit) ranking.places[digit] = next[own] - starts[own], next[own] += totals[own];
        GROUP_BARRIER;
        store_sorted((LOCAL Item*)room, (u32)own_tile.size, &ranking, &arguments);
        GROUP_BARRIER;
    }
}
