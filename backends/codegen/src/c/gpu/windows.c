// Shares segments out by their weight, which counts one for each element and one for each segment. A
// thread takes a window of `tile` of that weight. The segments that start there are a batch, except
// that the last is cut into pieces if it is `long_size` or longer.
//
// A window has two places for pieces. Those of a segment fill them from its own window on, and
// always fit before the next window in which a segment starts.
//
// With a `long_size` of zero, all segments are cut. Each then weighs as much as a whole piece, and a
// window is one place for a piece.
#define START(segment) (arguments->offsets[segment] - arguments->first)
#define WEIGHT(segment) (START(segment) + (segment) * (arguments->long_size ? 1 : arguments->piece_size))
#define NO_POSITION (~(u64)0)

// The last segments that start before two weights, which are above zero.
INLINE Stretch last_before(u64 first_weight, u64 second_weight, const Arguments* arguments) {
    Stretch found = { 0, 0 };
    for (u64 count = arguments->segments; count > 1; count -= count / 2) {
        if (WEIGHT(found.from + count / 2) < first_weight) found.from += count / 2;
        if (WEIGHT(found.to + count / 2) < second_weight) found.to += count / 2;
    }
    return found;
}

INLINE void describe_piece(u64 number, u64 segment, u64 position, const Arguments* arguments) {
    u64 start = START(segment), size = START(segment + 1) - start;
    boolean exists = size >= arguments->long_size && (position == 0 || position * arguments->piece_size < size);
    u64 skipped = exists ? position * arguments->piece_size : size;
    GLOBAL u64* piece = arguments->pieces + 4 * number;
    piece[0] = start + skipped, piece[1] = least(size - skipped, arguments->piece_size);
    piece[2] = exists ? position : NO_POSITION, piece[3] = segment;
}

INLINE void describe_window(u64 window, u64 size, const Arguments* arguments) {
    u64 end = (window + 1) * size;
    Stretch last = last_before(arguments->long_size ? end - size : end, end, arguments);
    u64 passed = window - WEIGHT(last.to) / size;
    if (arguments->long_size == 0) {
        describe_piece(window, last.to, passed, arguments);
        return;
    }
    describe_piece(2 * window, last.to, 2 * passed, arguments);
    describe_piece(2 * window + 1, last.to, 2 * passed + 1, arguments);
    boolean ends_with_a_long_one = passed == 0 && START(last.to + 1) - START(last.to) >= arguments->long_size;
    arguments->output[2 * window] = window ? last.from + 1 : 0;
    arguments->output[2 * window + 1] = last.to + !ends_with_a_long_one;
}

KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    u64 window = GROUP_ID * GROUP + THREAD;
    if (window < windows) describe_window(window, tile, &arguments);
}
