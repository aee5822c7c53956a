// The part of a tile that this thread's team takes.
typedef struct { u64 start; u32 size; } Share;

INLINE Share share_of(u64 start, u32 size) {
    Share own = { start + OWN_TEAM * SHARE, rest_from(OWN_TEAM * SHARE, size, SHARE) };
    return own;
}

// Moves from the cell of element `k - 1` of a run to that of element `k`.
INLINE Cell next_in_run(const Arguments* arguments, Cell at, u32 k) {
    if (k == 0) return at;
    return k % CHUNK ? advance(arguments, at, 1) : leap(arguments, at, (TEAM - 1) * CHUNK + 1);
}

INLINE Item evaluate_one(const Arguments* arguments, u64 index, Cell at, const Inputs* inputs, u32 k) {
#if HAS_EDGES
    Stretch inside = interior(arguments, index, at, 1);
    if (inside.from == inside.to) return item(arguments, index, at, false, inputs, k);
#endif
    return item(arguments, index, at, true, inputs, k);
}

// Evaluates this thread's run of the share that begins at `start`, as far as it has elements.
INLINE void evaluate(Item* items, const Arguments* arguments, u64 start, u32 size, LOCAL uint4* stage) {
    Cell at = cell_at(arguments, start + POSITION(0));
    UNROLL for (u32 done = 0; done < RUN; done += PORTION) {
        Inputs inputs;
        load_inputs(&inputs, arguments, start + done * TEAM, rest_from(done * TEAM, size, TEAM * PORTION), stage);
        UNROLL for (u32 k = done; k < done + PORTION; k++) {
            items[k] = NO_ITEM;
            if (size < SHARE && POSITION(k) >= size) continue;
            at = next_in_run(arguments, at, k);
            items[k] = evaluate_one(arguments, start + POSITION(k), at, &inputs, k - done);
        }
    }
}

// Whether element `k` of this thread's run is among the `size` of the share.
#define IS_THERE(k, size) ((size) == SHARE || POSITION(k) < (size))
// How many elements of this thread's chunk of a round are.
#define CHUNK_SIZE(round, size) ((size) == SHARE ? CHUNK : rest_from(POSITION((round) * CHUNK), size, CHUNK))
