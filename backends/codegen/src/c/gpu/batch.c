// A group evaluates a batch of whole segments as one tile, into local memory. There a segment of up
// to RUN elements takes one thread. A longer one takes a crew: thread t joins the segment that holds
// element t * RUN, so all have about the same work, whatever the lengths.

// The `count` segments from number `from` on, and where their elements are in the launch.
typedef struct { u64 from, start; u32 count, size; } Batch;

#define OFFSET(segment) (arguments->row_size ? (segment) * arguments->row_size : arguments->offsets[segment] - arguments->first)

INLINE Batch batch_at(u64 number, u64 span, const Arguments* arguments) {
    u64 from = arguments->row_size ? number * span : arguments->batches[2 * number];
    u64 to = arguments->row_size ? least(from + span, arguments->segments) : arguments->batches[2 * number + 1];
    Batch batch = { from, 0, (u32)(to - from), 0 };
    if (batch.count > 0) batch.start = OFFSET(from), batch.size = (u32)(OFFSET(to) - batch.start);
    return batch;
}

INLINE Crew crew_of(LOCAL Item* nodes, Batch batch, u32 number, const Arguments* arguments) {
    u32 line = (u32)arguments->row_size;
    Crew crew = { nodes, number * line, 1, line, 0, 1 };
    if (line == 0) {
        GLOBAL const u64* offsets = arguments->offsets + batch.from + number;
        crew.first = (u32)(offsets[0] - arguments->first - batch.start), crew.count = (u32)(offsets[1] - offsets[0]);
    }
    return crew;
}

INLINE void finish_alone(Crew crew, u64 segment, const Arguments* arguments) {
#if SCANS
    FOR_EACH_LEVEL(level, crew.count) rise_level(crew, RUN, level, arguments);
    FOR_EACH_LEVEL_DOWN(level, crew.count) fall_level(crew, RUN, level, NO_ITEM, true, arguments);
#else
    FOR_EACH_LEVEL(level, crew.count) total_level(crew, RUN, level, arguments);
    Item total = IDENTITY(arguments);
    if (crew.count > 0) total = NODE(crew, 0);
    arguments->output[segment] = total;
#endif
}

#define NO_SEGMENT 0xffff

#define OWN_NODE(k) (nodes + SPREAD(OWN_TEAM * SHARE + POSITION(0)))[SPREAD((k) / CHUNK * CHUNK * TEAM + (k) % CHUNK)]

INLINE void run_batch(Batch batch, LOCAL uint4* room, LOCAL u16* joined, const Arguments* arguments) {
    LOCAL uint4* stage = room + OWN_TEAM * STAGE_WORDS;
    Share share = share_of(batch.start, batch.size);
    Item items[RUN];
    WITH_KNOWN(share, evaluate(items, arguments, share, stage))
    joined[THREAD] = NO_SEGMENT;
    GROUP_BARRIER;
    LOCAL Item* nodes = (LOCAL Item*)room;
    UNROLL for (u32 k = 0; k < RUN; k++) OWN_NODE(k) = items[k];
    GROUP_BARRIER;

    for (u32 number = THREAD; number < batch.count; number += GROUP) {
        Crew crew = crew_of(nodes, batch, number, arguments);
        if (crew.count <= RUN) finish_alone(crew, batch.from + number, arguments);
        else for (u32 thread = (crew.first + RUN - 1) / RUN; thread * RUN < crew.first + crew.count; thread++) joined[thread] = (u16)number;
    }
    GROUP_BARRIER;

    Crew crew = whole_group(nodes, 0);
    u32 number = joined[THREAD], line = (u32)arguments->row_size, longest = line > RUN ? line : line ? 0 : batch.size;
    if (number != NO_SEGMENT) {
        crew = crew_of(nodes, batch, number, arguments);
        u32 leader = (crew.first + RUN - 1) / RUN;
        crew.rank = THREAD - leader, crew.threads = (crew.first + crew.count + RUN - 1) / RUN - leader;
    }
#if SCANS
    rise_together(crew, longest, arguments);
    fall_together(crew, longest, NO_ITEM, true, arguments);
    UNROLL for (u32 k = 0; k < RUN; k++) items[k] = OWN_NODE(k);
    GROUP_BARRIER;
    WITH_KNOWN(share, store_run(items, arguments, share, stage))
#else
    total_together(crew, longest, arguments);
    if (number != NO_SEGMENT && crew.rank == 0) arguments->output[batch.from + number] = NODE(crew, 0);
#endif
}

KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(SPREAD(SIDE) * sizeof(Item));
    SHARED u16 joined[GROUP];
    Arguments arguments = { ARGUMENTS };
    Batch batch = batch_at(GROUP_ID, span, &arguments);
    if (!HAS_WARPS || batch.count > 0) run_batch(batch, room, joined, &arguments);
}
