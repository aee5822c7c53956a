// Joins the totals of the pieces of each long segment, where they are. A thread takes one piece, and
// those of one segment are its crew. One segment may reach beyond the group: all take that afterwards.

// That of the segment of a piece, from its first piece on. It has no nodes if the piece is empty.
INLINE Crew crew_of(u64 number, u64 tile, const Arguments* arguments) {
    Crew crew = whole_group(arguments->totals, 0);
    if (number >= arguments->piece_count || arguments->pieces[4 * number + 1] == 0) return crew;
    GLOBAL const u64* offsets = arguments->offsets + arguments->pieces[4 * number + 3];
    crew.rank = (u32)arguments->pieces[4 * number + 2];
    crew.nodes += number - crew.rank;
    crew.threads = crew.count = (u32)((offsets[1] - offsets[0] + tile - 1) / tile);
    return crew;
}

KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
#if !SCANS
    GLOBAL const u64* piece = arguments.pieces + 4 * least(GROUP_ID * GROUP + THREAD, piece_count - 1);
    boolean is_an_empty_segment = GROUP_ID * GROUP + THREAD < piece_count && piece[1] == 0 && piece[2] == 0;
    if (is_an_empty_segment) arguments.output[piece[3]] = IDENTITY(&arguments);
#endif
    _Pragma("unroll 1") for (u32 is_beyond = 0; is_beyond < 2; is_beyond++) {
        u32 own = is_beyond ? GROUP - 1 : THREAD;
        u64 number = GROUP_ID * GROUP + own;
        Crew crew = crew_of(number, tile, &arguments);
        boolean starts_here = crew.rank <= own, reaches_beyond = own - crew.rank + crew.count > GROUP;
        if (!starts_here || reaches_beyond != is_beyond) crew.count = 0;
        if (is_beyond) crew.rank = THREAD, crew.threads = GROUP;
        u32 most = is_beyond ? crew.count : GROUP;
#if SCANS
        rise_together(crew, most, &arguments);
        fall_together(crew, most, NO_ITEM, true, &arguments);
#else
        total_together(crew, most, &arguments);
        if (crew.count > 0 && crew.rank == 0) arguments.output[arguments.pieces[4 * number + 3]] = crew.nodes[0];
#endif
    }
}
