// The pairwise tree in memory, in place. A crew is any threads of one group that share a sequence of
// nodes. Each level joins FAN nodes of the level below in registers, and a barrier must follow it.
// There are at `most` so many nodes in any crew of the group.
#define FAN (1 << FAN_BITS)

#if IS_IN_PLACE
#define NODES GLOBAL Node*
#define CREW_BARRIER GLOBAL_BARRIER
#else
#define NODES LOCAL Node*
#define CREW_BARRIER GROUP_BARRIER
#endif

// A gap after each row of banks keeps apart the threads that step by a power of two, and for wide
// nodes one more after as many rows. The parts of a position may be spread one by one if they share no bit.
#define ROW (sizeof(Node) % 8 ? 32 : 16)
#define SPREAD(position) ((position) + (HAS_GAPS ? (position) / ROW : 0) + (ROW == 16 && !HAS_SEVERAL_CREWS ? (position) / 256 : 0))

// It has `threads`, of which this one is number `rank`.
typedef struct { NODES nodes; u32 first, stride, count, rank, threads; } Crew;
#define NODE(crew, k) (crew).nodes[SPREAD((crew).first + (k) * (crew).stride)]

INLINE Crew whole_group(NODES nodes, u32 count) {
    Crew crew = { nodes, 0, 1, count, THREAD, GROUP };
    return crew;
}

#if HAS_SEVERAL_CREWS
#define UNROLL_LEVELS _Pragma("unroll 1")
#define FOR_EACH_FAN(fan, count) _Pragma("unroll 1") for (u32 fan = crew.rank * FAN; fan < (count); fan += crew.threads * FAN)
#define IN_FAN(offset) NODE(crew, (fan << level) + (offset))
#define MAY_TOUCH(k) ((k) < blocks - fan)
#define MAY_TOUCH_LAST MAY_TOUCH
#define IS_FULL false
#else
// The whole group's `most` is a constant, and all of those nodes have some value.
#define UNROLL_LEVELS UNROLL_IF_CHEAP
#define FOR_EACH_FAN(fan, count) \
    UNROLL_IF_CHEAP for (u32 done = 0, fan; done << level < most; done += crew.threads * FAN) if ((fan = done + THREAD * FAN) < (count))
#define IN_FAN(offset) (crew.nodes + SPREAD(THREAD * FAN << level))[SPREAD(done << level) + SPREAD(offset)]
#define MAY_TOUCH(k) ((k) << level < most)
#define MAY_TOUCH_LAST(k) (((k) + 1) << level <= most)
// Most fans are, and a cheap operator is worth a copy without tests for those.
#define IS_FULL (FAN > 2 && MAY_TOUCH(FAN - 1) && blocks - fan >= FAN)
#endif

// A block of 2^level nodes keeps its total in the first.
INLINE void total_level(Crew crew, u32 most, u32 level, const Arguments* arguments) {
    u32 blocks = ((MOST(crew.count, 1) - 1) >> level) + 1;
    FOR_EACH_FAN(fan, blocks - 1) {
        Node own[FAN];
        UNROLL for (u32 k = 0; k < FAN; k++) if (k < 2 || MAY_TOUCH(k)) own[k] = IN_FAN(k << level);
        IN_FAN(0) = total_of(own, FAN, MOST(blocks - fan, 2), arguments);
    }
}

// In a scan only whole blocks count, and each keeps its total in its last node.
#define LAST_OF(k) IN_FAN((((k) + 1) << level) - 1)

INLINE void rise_level(Crew crew, u32 most, u32 level, const Arguments* arguments) {
    u32 blocks = crew.count >> level;
    FOR_EACH_FAN(fan, blocks) {
        Node own[FAN];
        UNROLL for (u32 k = 0; k < FAN; k++) if (k == 0 || MAY_TOUCH_LAST(k)) own[k] = LAST_OF(k);
        if (IS_FULL) rise(own, FAN, FAN, arguments);
        else rise(own, FAN, blocks - fan, arguments);
        UNROLL for (u32 k = 1; k < FAN; k += 2) if (MAY_TOUCH_LAST(k)) LAST_OF(k) = own[k];
    }
}

// `before` is the prefix before all nodes, unless they are the first.
INLINE void fall_level(Crew crew, u32 most, u32 level, Node before, boolean is_first, const Arguments* arguments) {
    u32 blocks = crew.count >> level;
    FOR_EACH_FAN(fan, blocks) {
        Node own[FAN], prefix = before;
        if (fan > 0) prefix = NODE(crew, (fan << level) - 1);
        UNROLL for (u32 k = 0; k + 1 < FAN; k++) if (k == 0 || MAY_TOUCH_LAST(k)) own[k] = LAST_OF(k);
        if (IS_FULL && !is_first) fall(own, FAN, FAN, prefix, false, arguments);
        else fall(own, FAN, blocks - fan, prefix, is_first && fan == 0, arguments);
        UNROLL for (u32 k = 0; k + 1 < FAN; k++) if (k == 0 || MAY_TOUCH_LAST(k)) LAST_OF(k) = own[k];
    }
}

#define FOR_EACH_LEVEL(level, most) for (u32 level = 0; level < 32 && 1u << level < (most); level += FAN_BITS)
#define FOR_EACH_LEVEL_DOWN(level, most) \
    for (i32 level = (31 - (i32)CLZ_u32((most) | 1)) / FAN_BITS * FAN_BITS; level >= 0; level -= FAN_BITS)

// The whole group calls the functions below, and each ends with a barrier. One warp takes the narrow
// levels of the whole group's tree, so that the others pass no barrier for those.
#define HAS_NARROW_LEVELS (HAS_WARPS && !HAS_SEVERAL_CREWS)
#define IS_NARROW(level) (HAS_NARROW_LEVELS && most >> (level) <= TEAM * FAN * FAN / 2)
#define WIDE_LEVELS(FOR_EACH, statement) UNROLL_LEVELS FOR_EACH(level, most) if (!IS_NARROW(level)) { statement; CREW_BARRIER; }
#define NARROW_LEVELS(FOR_EACH, statement) if (HAS_NARROW_LEVELS) { \
    crew.threads = TEAM; \
    if (OWN_TEAM == 0) UNROLL_LEVELS FOR_EACH(level, most) if (IS_NARROW(level)) { statement; TEAM_BARRIER; } \
    crew.threads = GROUP; \
    CREW_BARRIER; \
}

INLINE void total_together(Crew crew, u32 most, const Arguments* arguments) {
    WIDE_LEVELS(FOR_EACH_LEVEL, total_level(crew, most, level, arguments))
    NARROW_LEVELS(FOR_EACH_LEVEL, total_level(crew, most, level, arguments))
}

INLINE void rise_together(Crew crew, u32 most, const Arguments* arguments) {
    WIDE_LEVELS(FOR_EACH_LEVEL, rise_level(crew, most, level, arguments))
    NARROW_LEVELS(FOR_EACH_LEVEL, rise_level(crew, most, level, arguments))
}

INLINE void fall_together(Crew crew, u32 most, Node before, boolean is_first, const Arguments* arguments) {
    NARROW_LEVELS(FOR_EACH_LEVEL_DOWN, fall_level(crew, most, level, before, is_first, arguments))
    WIDE_LEVELS(FOR_EACH_LEVEL_DOWN, fall_level(crew, most, level, before, is_first, arguments))
}
