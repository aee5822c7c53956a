// The tree is over counts.
typedef u32 Node;
#define join(arguments, left, right) ((left) + (right))
