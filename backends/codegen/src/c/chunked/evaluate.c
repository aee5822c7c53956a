// A work-item takes `span` consecutive tiles, one at a time, in private memory.
#define ALIGNED __attribute__((aligned(64)))
#define FOR_EACH_TILE(number) \
    for (u64 number = GROUP_ID * span, end = min(number + span, TILE_COUNT); number < end; number++)
#define UNSTREAMED_ITEM item

// Short enough that prefetching and computing overlap.
#define STRIDE (RUN < 256 ? RUN : 256)

INLINE void evaluate(Item* restrict items, const Arguments* arguments, u64 start, u64 size) {
    for (u64 done = 0; done < size; done += STRIDE) {
        u64 end = min(done + STRIDE, size);
        read_ahead(arguments, start + done, STRIDE);
        VECTORISE for (u64 k = done; k < end; k++) items[k] = item(arguments, start + k);
    }
}

// A streaming store does not read the line that it overwrites, which saves a third of the traffic.
INLINE void store(GLOBAL Item* restrict output, const Item* restrict items, u64 size, u64 flags) {
#if defined(__clang__) && defined(__x86_64__)
    if (flags & STREAMING && ((u64)output | size * sizeof(Item)) % 64 == 0) {
        for (u64 line = 0; line < size * sizeof(Item) / 64; line++) {
            uint16 bytes;
            __builtin_memcpy(&bytes, (const u8*)items + 64 * line, 64);
            __builtin_nontemporal_store(bytes, (GLOBAL uint16*)output + line);
        }
        return;
    }
#endif
    VECTORISE for (u64 k = 0; k < size; k++) output[k] = items[k];
}

// Streaming stores are not ordered with the one that says the work is done.
INLINE void finish_stores(void) {
#if defined(__clang__) && defined(__x86_64__)
    __builtin_ia32_sfence();
#endif
}
