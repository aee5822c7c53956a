// A group takes one tile, and each of its teams an equal share of that. A thread has a run of RUN
// elements of the share, in chunks of CHUNK neighbours. In each round the threads of a team take one
// chunk each, side by side, so that whatever they read or write is coalesced.
#define TEAMS (GROUP / TEAM)
#define LANE (TEAMS > 1 ? THREAD % TEAM : THREAD)
#define OWN_TEAM (TEAMS > 1 ? THREAD / TEAM : 0)
#define ROUNDS (RUN / CHUNK)
#define SHARE (TEAM * RUN)
// Where in the share element `k` of this thread's run is.
#define POSITION(k) (((k) / CHUNK * TEAM + LANE) * CHUNK + (k) % CHUNK)

#define MOST(a, b) ((a) > (b) ? (a) : (b))
INLINE u32 fewest(u32 a, u32 b) { return a < b ? a : b; }
INLINE u32 bounded(i64 count, u32 most) { return count < 0 ? 0 : count > most ? most : (u32)count; }
// How many of `size` elements lie from `first` on, up to `most`.
INLINE u32 rest_from(u32 first, u32 size, u32 most) { return fewest(MOST(size, first) - first, most); }

// It has `size` elements from index `start + skipped` on. What is skipped are whole portions, so the
// start alone decides how it is aligned. Only a constant says that it `is_whole`.
typedef struct { u64 start; u32 skipped, size, is_whole; } Share;

INLINE Share share_at(u64 start, u32 size) {
    Share own = { start, 0, size, false };
    return own;
}

// The part of a tile that this thread's team takes.
INLINE Share share_of(u64 start, u32 size) { return share_at(start + OWN_TEAM * SHARE, rest_from(OWN_TEAM * SHARE, size, SHARE)); }

// At `most` so many elements, from a further distance on.
INLINE Share part_of(Share all, u32 distance, u32 most) {
    all.skipped += distance, all.size = all.is_whole ? most : rest_from(distance, all.size, most);
    return all;
}

// Whether element `k` of this thread's run is in the share, and how many of a round's chunk are.
#define IS_THERE(k, share) ((share).is_whole || POSITION(k) < (share).size)
#define CHUNK_SIZE(round, share) ((share).is_whole ? CHUNK : rest_from(POSITION((round) * CHUNK), (share).size, CHUNK))

// A team that is a warp goes its own way, and is rid of all tests of the size if its share is whole.
// Any other team must meet its group at each barrier.
#if HAS_WARPS && RUN > 1
#define WITH_KNOWN(share, statement) { \
    if (share.size == SHARE) { share.is_whole = true; statement; share.is_whole = false; } \
    else if (share.size > 0) { statement; } \
}
#else
#define WITH_KNOWN(share, statement) { statement; }
#endif

// A lone thread needs no local memory, which may be too small for its elements.
#if GROUP == 1
#undef LOCAL
#undef SHARED
#define LOCAL
#define SHARED
#define ADD_IN_GROUP(place, amount) (*(place) += (amount))
#else
#define ADD_IN_GROUP ATOMIC_ADD
#endif

// The group's room has these bytes at least. Each team stages its loads and stores in a part of it.
#define DECLARE_ROOM(bytes) \
    SHARED uint4 room[MOST(TEAMS * STAGE_WORDS, (bytes) / 16 + 1)]; \
    LOCAL uint4* stage = room + OWN_TEAM * STAGE_WORDS

#define LANEWISE UNROLL
