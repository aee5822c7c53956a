// Shares segments out by their weight, which counts one for each element and one for each segment. A
// thread takes a window of `tile` of that weight. The segments that start there are a batch, except
// that the last is cut into pieces if it is `long_size` or longer.
//
// A window has two places for pieces. Those of a segment fill them from its own window on, and
// always fit before the next window in which a segment starts.
#define WEIGHT(segment) (arguments->offsets[segment] - arguments->first + (segment))

// The number of segments that start before this weight.
INLINE u64 segments_before(u64 weight, const Arguments* arguments) {
    u64 low = 0, high = arguments->segments;
    while (low < high) {
        u64 middle = (low + high) / 2;
        if (WEIGHT(middle) < weight) low = middle + 1; else high = middle;
    }
    return low;
}

KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    u64 window = GROUP_ID * GROUP + THREAD;
    if (window * tile >= count + segments) return;
    u64 from = segments_before(window * tile, &arguments), last = segments_before((window + 1) * tile, &arguments) - 1;
    u64 start = arguments.offsets[last] - first, size = arguments.offsets[last + 1] - first - start;
    boolean is_long = size >= long_size;
    arguments.output[2 * window] = from;
    arguments.output[2 * window + 1] = from <= last && is_long ? last : last + 1;
    for (u64 number = 2 * window; number < 2 * window + 2; number++) {
        u64 position = number - (start + last) / tile * 2, skipped = least(position * piece_size, size);
        GLOBAL u64* piece = arguments.pieces + 4 * number;
        piece[0] = start + skipped, piece[1] = is_long ? least(size - skipped, piece_size) : 0;
        piece[2] = position, piece[3] = last;
    }
}
