KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Items items ALIGNED;
    u64 place = writes ? arguments.starts[GROUP_ID] : 0, limit = writes ? arguments.starts[GROUP_ID + 1] : ~(u64)0;
    FOR_EACH_TILE(number) {
        if (place >= limit) break;
        u64 size = TILE_AT(number).size;
        evaluate(&items, &arguments, TILE_AT(number).start, size);
        u32 kept = 0;
        VECTORISE for (u64 k = 0; k < size; k++) kept += items.kept[k];
        if (writes && kept > 0) {
            GLOBAL Output* next = arguments.output + place;
            // With a spare place, storing every value saves a branch that cannot be predicted.
            if (place + kept < limit && kept > size / 16) {
                _Pragma("unroll 8") for (u64 k = 0; k < size; k++) { *next = items.values[k]; next += items.kept[k]; }
            } else {
                for (u64 k = 0; k < size; k++) if (items.kept[k] && next < arguments.output + limit) *next++ = items.values[k];
            }
        }
        place += kept;
    }
    if (!writes) arguments.starts[GROUP_ID] = place;
}
