// A scan across tiles in a single pass, after Merrill and Garland's decoupled look-back (2016). Theirs
// groups the tiles as they happen to finish. Here each tile publishes the total of the largest block
// of tiles that it completes, and reads the blocks that the binary digits of its position name, as in
// a Fenwick tree. That is the grouping of any scan, and no chain of waits is longer than those digits.
//
// A group waits only for earlier tickets, whose groups have started. CUDA keeps those running.

// The board starts as zeros. It has the count of tickets, and then each tile's block. Each 32 bits of
// that come with a mark of their own, so no fence is needed.
#define NODE_WORDS ((sizeof(Node) + 3) / 4)
#define MARK ((u64)1 << 32)
#define BOARD_OF(arguments, number) ((volatile u64*)(arguments)->board + 1 + (number) * NODE_WORDS)
typedef union { Node node; u32 words[NODE_WORDS]; } NodeWords;

INLINE void publish(const Arguments* arguments, u64 number, Node block) {
    NodeWords own = { block };
    for (u32 k = 0; k < NODE_WORDS; k++) BOARD_OF(arguments, number)[k] = MARK | own.words[k];
}

INLINE Node await(const Arguments* arguments, u64 number) {
    NodeWords found;
    for (u64 marks = 0; marks < MARK;) {
        marks = MARK;
        for (u32 k = 0; k < NODE_WORDS; k++) {
            u64 word = BOARD_OF(arguments, number)[k];
            found.words[k] = (u32)word, marks &= word;
        }
    }
    return found.node;
}

// The lanes of a warp wait for all digits at once, unless their blocks would take too much room.
#define AWAITS_TOGETHER (TEAM == 32 && sizeof(Node) <= 64)
#define BLOCK_OF_DIGIT(digit) await(arguments, number - (position & ((1u << (digit)) - 1)) - 1)

// The first team calls this. It finds the prefixes before and after a tile, or only the first if the
// tile is not whole, and so has no total.
INLINE void look_back(Node* ends, Node total, boolean is_whole, u64 number, u32 position, const Arguments* arguments) {
    SHARED Node blocks[AWAITS_TOGETHER ? 32 : 1];
    u32 completed = position & ~(position + 1), earlier = position - completed;
    if (AWAITS_TOGETHER && completed >> LANE & 1) blocks[LANE] = BLOCK_OF_DIGIT(LANE);
    TEAM_BARRIER;
    if (LANE == 0 && is_whole) {
        _Pragma("unroll 1") for (u32 digit = 0; completed >> digit; digit++)
            total = join(arguments, AWAITS_TOGETHER ? blocks[digit] : BLOCK_OF_DIGIT(digit), total);
        publish(arguments, number, total);
    }
    // Later tiles must not be kept waiting for what this one still lacks.
    TEAM_BARRIER;
    if (AWAITS_TOGETHER && earlier >> LANE & 1) blocks[LANE] = BLOCK_OF_DIGIT(LANE);
    TEAM_BARRIER;
    if (LANE > 0) return;
    Node prefix = total;
    ends[1] = total;
    _Pragma("unroll 1") for (u32 left = position; left > 0;) {
        u32 digit = 31 - CLZ_u32(left);
        Node block = AWAITS_TOGETHER ? blocks[digit] : BLOCK_OF_DIGIT(digit);
        prefix = left == position ? block : join(arguments, prefix, block);
        left -= 1u << digit;
        if (left == completed && is_whole) ends[1] = join(arguments, prefix, total);
    }
    ends[0] = prefix;
}
