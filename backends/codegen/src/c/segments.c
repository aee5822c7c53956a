// A thread takes `span` tiles, each within one segment. With a `line`, all segments are that long.
#define FOR_EACH_OWN_TILE(number) \
    for (u64 number = (GROUP_ID * GROUP + THREAD) * span, end = least(number + span, tiles); number < end; number++)
#define SEGMENT_TILE(number) (line ? TILE_AT(number) : segment_tile(&arguments, number, tile))

// A tile has at most 2^24 elements, whose tree is this high.
#define HEIGHT 25

INLINE Tile segment_tile(const Arguments* arguments, u64 number, u64 tile) {
    u64 segment = number, position = 0;
    if (arguments->is_cut) {
        number += arguments->tile_offsets[0];
        segment = row_at(arguments->tile_offsets, arguments->segments, number);
        position = number - arguments->tile_offsets[segment];
    }
    u64 start = arguments->offsets[segment] + position * tile;
    Tile found = { start - arguments->first, least(arguments->offsets[segment + 1] - start, tile), position, position == 0 };
    return found;
}
