// The whole group's tree has a node for each chunk of its tile.
#define CHUNKS (GROUP * ROUNDS)
#define FIRST_CHUNK (OWN_TEAM * TEAM * ROUNDS + LANE)
#define IS_FIRST_CHUNK(round) ((round) == 0 && THREAD == 0)
// That of this thread's chunk of a round, and the one before it.
#define OWN_NODE(crew, round) ((crew).nodes + SPREAD(FIRST_CHUNK))[SPREAD((round) * TEAM)]
#define NODE_BEFORE(crew, round) *((round) == 0 || TEAM < 32 ? &NODE(crew, FIRST_CHUNK + (round) * TEAM - 1) \
    : &NODE(crew, FIRST_CHUNK + TEAM - 1) + SPREAD(((round) - 1) * TEAM))
