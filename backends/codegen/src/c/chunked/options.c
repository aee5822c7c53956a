// Tags and values lie apart, so that both are stored as vectors.
typedef struct { u8 kept[RUN]; Output values[RUN]; } Items;
#define PUT(items, k, value) { Item found = value; items->kept[k] = found.is_some_; items->values[k] = found.value_; }
