// A streaming store does not read the line that it overwrites, which saves a third of the traffic.
INLINE void store(GLOBAL Item* restrict output, const Item* restrict items, u64 size, u64 streaming) {
#if defined(__clang__) && defined(__x86_64__)
    if (streaming && ((u64)output | size * sizeof(Item)) % 64 == 0) {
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
