// Tags and values lie apart, so that both are stored as vectors. A wide value is not stored at all:
// the loop that only tests it skips most of its work.
#define IS_WIDE (sizeof(Output) > 8)
typedef struct { u8 kept[RUN]; Output values[IS_WIDE ? 1 : RUN]; } Items;
#define PUT(items, k, value) { Item found = value; items->kept[k] = found.is_some_; if (!IS_WIDE) items->values[k] = found.value_; }
