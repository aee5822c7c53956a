// A group takes one tile, and each of its teams an equal share of that. A thread has a run of RUN
// elements of the share, in chunks of CHUNK neighbours. In each round the threads of a team take one
// chunk each, side by side, so that whatever they read or write is coalesced.
#define TEAMS (GROUP / TEAM)
#define LANE (THREAD % TEAM)
#define OWN_TEAM (THREAD / TEAM)
#define ROUNDS (RUN / CHUNK)
#define SHARE (TEAM * RUN)
// Where in the share element `k` of this thread's run is.
#define POSITION(k) (((k) / CHUNK * TEAM + LANE) * CHUNK + (k) % CHUNK)

#define MOST(a, b) ((a) > (b) ? (a) : (b))
INLINE u32 fewest(u32 a, u32 b) { return a < b ? a : b; }
// How many of `size` elements lie from `first` on, up to `most`.
INLINE u32 rest_from(u32 first, u32 size, u32 most) { return fewest(MOST(size, first) - first, most); }

// A team that is a warp goes its own way, and is rid of all tests of the size if its share is whole.
// Any other team must meet its group at each barrier.
#if HAS_WARPS && RUN > 1
#define WITH_KNOWN(size, statement) { if (size == SHARE) { const u32 size = SHARE; statement; } else if (size > 0) { statement; } }
#else
#define WITH_KNOWN(size, statement) { statement; }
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
