// One digit of a radix sort in a single pass, after Adinets and Merrill's Onesweep (2022). Counts add
// up alike in any grouping, so a tile looks back, for each digit, until one knows the count of all before.

// The board starts as zeros. After the count of tickets, it has 30 bits and a mark for each tile and digit.
#define BOARD_OF(number, digit) ((volatile u32*)arguments.board)[8 + (u64)(number) * DIGITS + (digit)]
#define OF_TILE (1u << 30)
#define OF_ALL_SO_FAR (1u << 31)

KERNEL NAME(PARAMETERS) {
    DECLARE_RANKING;
    Arguments arguments = { ARGUMENTS };
    u32 number = take_ticket(&arguments, groups), ranks[RUN], totals[OWN_DIGITS], starts[OWN_DIGITS];
    Tile own_tile = FLAT_TILE_AT(number);
    Item items[RUN];
    rank_tile(totals, items, ranks, own_tile, &ranking, room, &arguments);
    FOR_EACH_DIGIT(digit) BOARD_OF(number, digit) = OF_TILE | totals[own];
    sort_tile(starts, (LOCAL Item*)room, totals, items, ranks, (u32)own_tile.size, &ranking, &arguments);
    FOR_EACH_DIGIT(digit) {
        u32 before = 0;
        for (u32 earlier = number, found = 0; earlier > 0 && found < OF_ALL_SO_FAR; earlier--) {
            do found = BOARD_OF(earlier - 1, digit); while (found == 0);
            before += found % OF_TILE;
        }
        BOARD_OF(number, digit) = OF_ALL_SO_FAR | (before + totals[own]);
        ranking.places[digit] = arguments.digit_starts[digit] + before - starts[own];
    }
    GROUP_BARRIER;
    store_sorted((LOCAL Item*)room, (u32)own_tile.size, &ranking, &arguments);
}
