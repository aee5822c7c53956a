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

// Evaluates this thread's run of a share, as far as that has elements, from element `done` to the end
// of its portion. It moves `at` along, from the cell of the element before, or else of the first.
INLINE void evaluate_portion(Item* items, u32 done, Cell* at, const Arguments* arguments, Share share, LOCAL uint4* stage) {
    Inputs inputs;
    load_inputs(&inputs, arguments, part_of(share, done * TEAM, PORTION * TEAM), stage);
    UNROLL for (u32 k = done; k < done + PORTION; k++) {
        items[k] = NO_ITEM;
        if (!IS_THERE(k, share)) continue;
        *at = next_in_run(arguments, *at, k);
        items[k] = evaluate_one(arguments, share.start + share.skipped + POSITION(k), *at, &inputs, k - done);
    }
}

INLINE Cell first_cell(const Arguments* arguments, Share share) { return cell_at(arguments, share.start + share.skipped + POSITION(0)); }

INLINE void evaluate(Item* items, const Arguments* arguments, Share share, LOCAL uint4* stage) {
    Cell at = first_cell(arguments, share);
    UNROLL for (u32 done = 0; done < RUN; done += PORTION) evaluate_portion(items, done, &at, arguments, share, stage);
}
