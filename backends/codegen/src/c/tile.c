INLINE u64 least(u64 a, u64 b) { return a < b ? a : b; }

// Tiles follow each other through the launch's elements. With a `line`, they start anew at each
// row of that length, and so does their position.
typedef struct { u64 start, size, position; boolean is_first; } Tile;

#define TILE_COUNT (line ? count / line * ((line + tile - 1) / tile) : (count + tile - 1) / tile)
#define TILE_AT(number) tile_at(number, first, count, tile, line)

INLINE Tile tile_at(u64 number, u64 first, u64 count, u64 tile, u64 line) {
    u64 in_a_row = (line + tile - 1) / tile, row = line ? number / in_a_row : 0;
    u64 position = number - row * in_a_row, offset = position * tile, rest = (line ? line : count) - offset;
    Tile found = { row * line + offset, rest < tile ? rest : tile, position, offset == 0 && (line || first == 0) };
    return found;
}

#define FLAT_TILE_AT(number) tile_at(number, first, count, tile, 0)

// For the passes in which a group takes `span` consecutive tiles.
#define FOR_EACH_TILE(number) \
    for (u64 number = GROUP_ID * span, end = least(number + span, TILE_COUNT); number < end; number++)
#define FOR_EACH_FLAT_TILE(own) \
    for (Tile own = FLAT_TILE_AT(GROUP_ID * span); own.position < (GROUP_ID + 1) * span && own.start < count; own = FLAT_TILE_AT(own.position + 1))
