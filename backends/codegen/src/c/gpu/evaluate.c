#define UNSTREAMED_ITEM(arguments, index) item(arguments, index, 0, 0)

// Evaluates this thread's run of the tile that begins at `start`.
INLINE void evaluate(ItemRun* items, const Arguments* arguments, u64 start, u32 size, LOCAL uint4* stage) {
    Inputs inputs;
    load_inputs(&inputs, arguments, start, size, stage);
    UNROLL for (u32 k = 0; k < RUN; k++) {
        u32 position = THREAD * RUN + k;
        items->at[k] = position < size ? item(arguments, start + position, &inputs, k) : NO_ITEM;
    }
}
