// The pairwise tree in memory, in place. A crew is any threads of one group that share a sequence of
// nodes. Each level joins FAN nodes of the level below in registers, and a barrier must follow it.
#ifndef NODES
#define NODES LOCAL Node*
// A gap after each row of banks keeps apart the threads that step by a power of two.
#define SPREAD(position) ((position) + (position) / (sizeof(Node) % 8 ? 32 : 16))
#endif
#define FAN (1 << FAN_BITS)

// It has `threads`, of which this one is number `rank`.
typedef struct { NODES nodes; u32 first, stride, count, rank, threads; } Crew;
#define NODE(crew, k) (crew).nodes[SPREAD((crew).first + (k) * (crew).stride)]

INLINE Crew whole_group(NODES nodes, u32 count) {
    Crew crew = { nodes, 0, 1, count, THREAD, GROUP };
    return crew;
}

// Up to `most`, which is the same for the whole group.
#define FOR_EACH_LEVEL(level, most) for (u32 level = 0; (u64)1 << level < (most); level += FAN_BITS)
#define FOR_EACH_FAN(fan, crew, count) _Pragma("unroll 1") for (u32 fan = (crew).rank * FAN; fan < (count); fan += (crew).threads * FAN)

// A block of 2^level nodes keeps its total in the first.
INLINE void total_level(Crew crew, u32 level, const Arguments* arguments) {
    u32 blocks = crew.count ? ((crew.count - 1) >> level) + 1 : 1;
    FOR_EACH_FAN(fan, crew, blocks - 1) {
        Node own[FAN];
        UNROLL for (u32 k = 0; k < FAN; k++) if (k < 2 || k < blocks - fan) own[k] = NODE(crew, (fan + k) << level);
        NODE(crew, fan << level) = total_of(own, FAN, MOST(blocks - fan, 2), arguments);
    }
}

// In a scan only whole blocks count, and each keeps its total in its last node.
#define LAST_OF(crew, block, level) NODE(crew, (((block) + 1) << (level)) - 1)

INLINE void rise_level(Crew crew, u32 level, const Arguments* arguments) {
    u32 blocks = crew.count >> level;
    FOR_EACH_FAN(fan, crew, blocks) {
        Node own[FAN];
        UNROLL for (u32 k = 0; k < FAN; k++) if (k == 0 || k < blocks - fan) own[k] = LAST_OF(crew, fan + k, level);
        rise(own, FAN, blocks - fan, arguments);
        UNROLL for (u32 k = 1; k < FAN; k += 2) if (k < blocks - fan) LAST_OF(crew, fan + k, level) = own[k];
    }
}

// `before` is the prefix before all nodes, unless they are the first.
INLINE void fall_level(Crew crew, u32 level, Node before, boolean is_first, const Arguments* arguments) {
    u32 blocks = crew.count >> level;
    FOR_EACH_FAN(fan, crew, blocks) {
        Node own[FAN], prefix = before;
        if (fan > 0) prefix = LAST_OF(crew, fan - 1, level);
        UNROLL for (u32 k = 0; k + 1 < FAN; k++) if (k == 0 || k < blocks - fan) own[k] = LAST_OF(crew, fan + k, level);
        fall(own, FAN, blocks - fan, prefix, is_first && fan == 0, arguments);
        UNROLL for (u32 k = 0; k + 1 < FAN; k++) if (k == 0 || k < blocks - fan) LAST_OF(crew, fan + k, level) = own[k];
    }
}

// The level of the highest fans over some nodes.
INLINE i32 top_level(u32 count) { return (31 - (i32)CLZ_u32(count | 1)) / FAN_BITS * FAN_BITS; }

#ifndef CREW_BARRIER
#define CREW_BARRIER GROUP_BARRIER
#endif

// The whole group calls these, with the `most` nodes of any of its crews. Each ends with a barrier.

INLINE void total_together(Crew crew, u32 most, const Arguments* arguments) {
    UNROLL_IF_CHEAP FOR_EACH_LEVEL(level, most) {
        total_level(crew, level, arguments);
        CREW_BARRIER;
    }
}

INLINE void rise_together(Crew crew, u32 most, const Arguments* arguments) {
    UNROLL_IF_CHEAP FOR_EACH_LEVEL(level, most) {
        rise_level(crew, level, arguments);
        CREW_BARRIER;
    }
}

INLINE void fall_together(Crew crew, u32 most, Node before, boolean is_first, const Arguments* arguments) {
    UNROLL_IF_CHEAP for (i32 level = top_level(most); level >= 0; level -= FAN_BITS) {
        fall_level(crew, level, before, is_first, arguments);
        CREW_BARRIER;
    }
}
