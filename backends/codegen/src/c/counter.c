// Adds to a 64-bit counter with the 32-bit atomics that every device has.
INLINE void count_up(GLOBAL u64* counter, u32 amount) {
    GLOBAL u32* halves = (GLOBAL u32*)counter;
    if (amount && ATOMIC_ADD(halves, amount) + amount < amount) ATOMIC_ADD(halves + 1, 1u);
}
