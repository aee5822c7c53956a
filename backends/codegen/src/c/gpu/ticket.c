// Groups may start in any order, so those that wait for each other number their tiles as they start.
// The board of a lone group need not be cleared.
INLINE u32 take_ticket(const Arguments* arguments, u64 groups) {
    SHARED u32 ticket;
    if (THREAD == 0) ticket = groups > 1 ? ATOMIC_ADD((u32*)arguments->board, 1u) : 0;
    GROUP_BARRIER;
    return ticket;
}
