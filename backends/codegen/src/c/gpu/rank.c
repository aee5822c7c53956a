// Threads add up their counts in bands, so that few barriers are needed.
#define BAND (GROUP < 8 ? GROUP : 8)
#define DECLARE_RANKS SHARED u32 ranks[GROUP + GROUP / BAND]

// From the sum of the counts of the threads before this one, to that of all.
INLINE Stretch rank_in_group(u32 own, LOCAL u32* ranks) {
    GROUP_BARRIER;
    ranks[THREAD] = own;
    GROUP_BARRIER;
    u32 before = 0, all = 0;
    UNROLL for (u32 k = 0; k < BAND; k++) if (k < THREAD % BAND) before += ranks[THREAD - THREAD % BAND + k];
    if (THREAD % BAND == BAND - 1) ranks[GROUP + THREAD / BAND] = before + own;
    GROUP_BARRIER;
    UNROLL for (u32 band = 0; band < GROUP / BAND; band++) {
        if (band < THREAD / BAND) before += ranks[GROUP + band];
        all += ranks[GROUP + band];
    }
    Stretch found = { before, all };
    return found;
}
