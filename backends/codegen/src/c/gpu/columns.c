// A group takes a block of `tile` rows of a matrix with `line` columns, and evaluates it into local
// memory. There each column has a crew. A block is a share wide, or else has the whole of its rows.
KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(0);
    SHARED Item nodes[DEPTH * SHARE] ALIGNED_16;
    Arguments arguments = { ARGUMENTS };
    u64 across = (line + SHARE - 1) / SHARE, number = GROUP_ID / across;
    u64 left = (GROUP_ID - number * across) * SHARE, corner = number * tile * line + left;
    u32 height = (u32)least(tile, row_count - number * tile), width = (u32)least(SHARE, line - left);
    // The teams take the block's shares in turn: each is a row of a wide one, or part of a narrow one.
    boolean is_wide = line > SHARE;
    u32 stride = is_wide ? SHARE : width, end = height * stride;
    u64 pitch = is_wide ? line : SHARE;
#define FOR_EACH_SHARE(own) _Pragma("unroll 1") for (u32 own = OWN_TEAM; (own - OWN_TEAM) * SHARE < end; own += TEAMS)
#define SHARE_OF(own) share_at(corner + (own) * pitch, rest_from((own) * SHARE, end, is_wide ? width : SHARE))

    FOR_EACH_SHARE(own) {
        Item items[RUN];
        Share share = SHARE_OF(own);
        WITH_KNOWN(share, evaluate(items, &arguments, share, stage))
        if (share.size > 0) UNROLL for (u32 k = 0; k < RUN; k++) (nodes + own * SHARE)[POSITION(k)] = items[k];
    }
    GROUP_BARRIER;

    Crew crew = { nodes, THREAD % width, stride, height, THREAD / width, GROUP / width };
    if (crew.rank >= crew.threads) crew.count = 0;
    u64 place = number * line + left + crew.first;
#if SCANS
    rise_together(crew, height, &arguments);
    Item before = NO_ITEM;
    if (number > 0) before = arguments.prefixes[place - line];
    // The prefix after a whole block is that of a larger one.
    if (crew.count == tile && row_count > tile) {
        crew.count--;
        if (crew.rank == 0) NODE(crew, crew.count) = arguments.prefixes[place];
    }
    fall_together(crew, height, before, number == 0, &arguments);
    FOR_EACH_SHARE(own) {
        Item items[RUN];
        Share share = SHARE_OF(own);
        UNROLL for (u32 k = 0; k < RUN; k++) items[k] = share.size > 0 ? (nodes + own * SHARE)[POSITION(k)] : NO_ITEM;
        WITH_KNOWN(share, store_run(items, &arguments, share, stage))
    }
#else
    total_together(crew, height, &arguments);
    if (crew.rank == 0) arguments.output[place] = NODE(crew, 0);
#endif
}
