// The tree is over the items, with the user's operator.
typedef Item Node;
#define join combine
