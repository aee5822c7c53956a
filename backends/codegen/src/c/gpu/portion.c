// A thread's run of RUN consecutive $T. A team of threads moves its runs as whole words, side by
// side, and hands them out through local memory; an odd stride keeps the banks apart.
typedef union { $T at[RUN]; $WORD words[$COUNT > 0 ? $COUNT : 1]; } Run_$T;

INLINE boolean moves_as_words_$T(GLOBAL const $T* tile, u32 size) {
    return $COUNT > 0 && (THREAD - LANE + TEAM) * RUN <= size && (u64)tile % sizeof($WORD) == 0;
}

INLINE void load_$T(Run_$T* run, GLOBAL const $T* tile, u32 size, LOCAL uint4* stage) {
    boolean as_words = moves_as_words_$T(tile, size);
    GLOBAL const $WORD* words = (GLOBAL const $WORD*)tile + (THREAD - LANE) * $COUNT;
#if $COUNT > 1
    LOCAL $WORD* staged = (LOCAL $WORD*)stage;
    if (as_words) UNROLL for (u32 k = 0; k < $COUNT; k++) staged[STAGED(k * TEAM + LANE, $COUNT)] = words[k * TEAM + LANE];
    TEAM_BARRIER;
    if (as_words) UNROLL for (u32 k = 0; k < $COUNT; k++) run->words[k] = staged[STAGED(LANE * $COUNT + k, $COUNT)];
    TEAM_BARRIER;
#else
    if (as_words) run->words[0] = words[LANE];
#endif
    if (!as_words) UNROLL for (u32 k = 0; k < RUN; k++) if (THREAD * RUN + k < size) run->at[k] = tile[THREAD * RUN + k];
}

INLINE void store_$T(const Run_$T* run, GLOBAL $T* tile, u32 size, LOCAL uint4* stage) {
    boolean as_words = moves_as_words_$T(tile, size);
    GLOBAL $WORD* words = (GLOBAL $WORD*)tile + (THREAD - LANE) * $COUNT;
#if $COUNT > 1
    LOCAL $WORD* staged = (LOCAL $WORD*)stage;
    if (as_words) UNROLL for (u32 k = 0; k < $COUNT; k++) staged[STAGED(LANE * $COUNT + k, $COUNT)] = run->words[k];
    TEAM_BARRIER;
    if (as_words) UNROLL for (u32 k = 0; k < $COUNT; k++) words[k * TEAM + LANE] = staged[STAGED(k * TEAM + LANE, $COUNT)];
#else
    if (as_words) words[LANE] = run->words[0];
#endif
    if (!as_words) UNROLL for (u32 k = 0; k < RUN; k++) if (THREAD * RUN + k < size) tile[THREAD * RUN + k] = run->at[k];
}
