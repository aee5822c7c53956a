// A tile is one of a grid, or else a piece of a segment, which the kernel of windows has described.
// Such a piece may be empty.
INLINE Tile piece_at(GLOBAL const u64* pieces, u64 number) {
    Tile found = { pieces[4 * number], pieces[4 * number + 1], pieces[4 * number + 2], pieces[4 * number + 2] == 0 };
    return found;
}

#define OWN_TILE(number) (has_pieces ? piece_at(arguments.pieces, number) : line ? TILE_AT(number) : FLAT_TILE_AT(number))
