// Below this share of kept values, testing first and computing those again is faster.
#define SPARSE 6

INLINE void copy_kept(GLOBAL Output* next, GLOBAL Output* end, const Items* items, u64 size, u64 kept) {
    // Storing every value saves a branch that cannot be predicted. The last kept one overwrites the others.
    if (next + kept <= end && kept > size / 16) {
        while (!items->kept[size - 1]) size--;
        _Pragma("unroll 8") for (u64 k = 0; k < size; k++) { *next = items->values[k]; next += items->kept[k]; }
    } else {
        for (u64 k = 0; k < size; k++) if (items->kept[k] && next < end) *next++ = items->values[k];
    }
}

// Computes the values that were found to be kept, or else all, writes those that fit, and counts them all.
INLINE u64 compute_kept(GLOBAL Output* next, u64 room, const Items* items, boolean is_tested, const Arguments* arguments, Tile own) {
    Cell at = cell_at(arguments, own.start);
    u64 kept = 0;
    for (u64 done = 0, len; done < own.size; done += len, at = advance(arguments, at, len)) {
        len = least(own.size - done, rest_of_row(arguments, at));
        for (u64 k = 0; k < len; k++) {
            if (is_tested && !items->kept[done + k]) continue;
            Item found = item(arguments, own.start + done + k, make_cell(at.row, at.column + k), false);
            if (found.is_some_ && kept++ < room) next[kept - 1] = found.value_;
        }
    }
    return kept;
}

KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Items items ALIGNED;
    u64 place = writes ? arguments.starts[GROUP_ID] : 0, limit = writes ? arguments.starts[GROUP_ID + 1] : ~(u64)0;
    boolean is_tested = !writes || !IS_WIDE || SPARSE * (limit - place) <= span * tile;
    if (place < limit) FOR_EACH_TILE(number) {
        if (place > limit) break;
        Tile own = TILE_AT(number);
        u32 kept = !is_tested;
        if (is_tested) {
            evaluate(&items, &arguments, own.start, own.size);
            VECTORISE for (u64 k = 0; k < own.size; k++) kept += items.kept[k];
        }
        if (writes && kept > 0) {
            if (IS_WIDE) kept = compute_kept(arguments.output + place, limit - place, &items, is_tested, &arguments, own);
            else copy_kept(arguments.output + place, arguments.output + limit, &items, own.size, kept);
        }
        place += kept;
    }
    if (!writes) arguments.starts[GROUP_ID] = place;
    else if (place != limit) ATOMIC_ADD((GLOBAL u32*)(arguments.starts + groups + 1), 1u);
}
