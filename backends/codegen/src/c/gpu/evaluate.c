// Evaluates this thread's run of the tile that begins at `start`.
INLINE void evaluate(ItemRun* items, const Arguments* arguments, u64 start, u32 size, LOCAL uint4* stage) {
    Inputs inputs;
    load_inputs(&inputs, arguments, start, size, stage);
    Cell at = cell_at(arguments, start + THREAD * RUN);
    UNROLL for (u32 k = 0; k < RUN; k++) {
        u64 index = start + THREAD * RUN + k;
        items->at[k] = NO_ITEM;
        if (THREAD * RUN + k >= size) continue;
        if (k > 0) at = advance(arguments, at, 1);
        Stretch inside = interior(arguments, index, at, 1);
        if (inside.from < inside.to) items->at[k] = item(arguments, index, at, true, &inputs, k);
#if HAS_EDGES
        else items->at[k] = item(arguments, index, at, false, &inputs, k);
#endif
    }
}
