// A work-item takes its tiles one at a time, in private memory.
#ifndef PUT
typedef Item Items;
#define PUT(items, k, value) SET(Item, items[k], value)
#endif

// Short enough that prefetching and computing overlap.
#define STRIDE (RUN < 256 ? RUN : 256)

INLINE void evaluate(Items* restrict items, const Arguments* arguments, u64 start, u64 size) {
    Cell at = cell_at(arguments, start);
    for (u64 done = 0, len; done < size; done += len, at = advance(arguments, at, len)) {
        len = least(least(STRIDE, size - done), rest_of_row(arguments, at));
        read_ahead(arguments, start + done, at, len);
        Stretch inside = interior(arguments, start + done, at, len);
#if HAS_GUESSES
        u32 is_wrong = 0;
        VECTORISE for (u64 k = inside.from; k < inside.to; k++)
            PUT(items, done + k, item_or_guess(arguments, start + done + k, make_cell(at.row, at.column + k), true, &is_wrong));
        if (is_wrong)
#else
        VECTORISE
#endif
        for (u64 k = inside.from; k < inside.to; k++)
            PUT(items, done + k, item(arguments, start + done + k, make_cell(at.row, at.column + k), true));
#if HAS_EDGES
        for (u64 k = inside.from ? 0 : inside.to; k < len; k = k + 1 == inside.from ? inside.to : k + 1)
            PUT(items, done + k, item(arguments, start + done + k, make_cell(at.row, at.column + k), false));
#endif
    }
}
