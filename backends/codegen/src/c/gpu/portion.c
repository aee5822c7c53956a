// Moves PORTION $T of each thread's run between memory and registers. A chunk is $WORDS $WORD. If it
// is one, and aligned, it moves as it is. Else the team copies words that lie side by side, or the
// smaller units that any $T is aligned to, and hands them out through its stage.
typedef union { $T at[PORTION]; $WORD words[MOST($WORDS, 1) * PORTION / CHUNK]; } Portion_$T;

#if $WORDS == 0
// These are too large to stage.
INLINE void load_$T(Portion_$T* own, GLOBAL const $T* from, u32 size, LOCAL uint4* stage) {
    UNROLL for (u32 k = 0; k < PORTION; k++) if (POSITION(k) < size) own->at[k] = from[POSITION(k)];
}

INLINE void store_$T(const Portion_$T* own, GLOBAL $T* to, u32 size, LOCAL uint4* stage) {
    UNROLL for (u32 k = 0; k < PORTION; k++) if (POSITION(k) < size) to[POSITION(k)] = own->at[k];
}
#else
#define WORD_COUNT ($WORDS * PORTION / CHUNK)
#define UNIT_COUNT ((u32)(PORTION * sizeof($T) / sizeof($UNIT)))
// An odd stride between chunks keeps the banks apart.
#define STAGED_WORD(word) ((LOCAL $WORD*)stage)[(word) + ($WORDS % 2 ? 0 : (word) / $WORDS)]
#define UNITS_IN_A_WORD ((u32)(sizeof($WORD) / sizeof($UNIT)))
#define STAGED_UNIT(unit) ((LOCAL $UNIT*)stage + (unit))[$WORDS % 2 ? 0 : (unit) / ($WORDS * UNITS_IN_A_WORD) * UNITS_IN_A_WORD]
#define OWN_WORD(k) (((k) / $WORDS * TEAM + LANE) * $WORDS + (k) % $WORDS)
#define MOVES_AS_WORDS(place) (size == TEAM * PORTION && (UNITS_IN_A_WORD == 1 || (u64)(place) % sizeof($WORD) == 0))
// Lanes start so far before the first unit that each request begins with a sector of 32 bytes. So
// there is one more request, and only the two at the ends have idle lanes.
#define FIRST_UNIT(place) ((i32)LANE - (i32)((u32)(u64)(place) % 32 / (u32)sizeof($UNIT) % TEAM))
#define IS_AMONG(k, count) ((k) > 0 && ((k) + 1) * TEAM <= (count) || (u32)(first + (i32)(k) * TEAM) < (count))

INLINE void load_$T(Portion_$T* own, GLOBAL const $T* from, u32 size, LOCAL uint4* stage) {
    boolean as_words = MOVES_AS_WORDS(from), is_direct = as_words && $WORDS == 1;
    if (as_words) {
        UNROLL for (u32 k = 0; k < WORD_COUNT; k++) own->words[k] = ((GLOBAL const $WORD*)from + LANE)[k * TEAM];
        if (HAS_WARPS && is_direct) return;
        if (!is_direct) UNROLL for (u32 k = 0; k < WORD_COUNT; k++) STAGED_WORD(k * TEAM + LANE) = own->words[k];
    } else {
        $UNIT units[UNIT_COUNT + 1] = { 0 };
        i32 first = FIRST_UNIT(from);
        u32 count = size * (u32)(sizeof($T) / sizeof($UNIT));
        UNROLL for (i32 k = 0; k <= UNIT_COUNT; k++)
            if (IS_AMONG(k, count)) units[k] = ((GLOBAL const $UNIT*)from + first)[k * TEAM];
        UNROLL for (i32 k = 0; k <= UNIT_COUNT; k++)
            if (IS_AMONG(k, TEAM * UNIT_COUNT)) STAGED_UNIT(first + k * TEAM) = units[k];
    }
    TEAM_BARRIER;
    if (!is_direct) UNROLL for (u32 k = 0; k < WORD_COUNT; k++) own->words[k] = STAGED_WORD(OWN_WORD(k));
    TEAM_BARRIER;
}

INLINE void store_$T(const Portion_$T* own, GLOBAL $T* to, u32 size, LOCAL uint4* stage) {
    boolean as_words = MOVES_AS_WORDS(to), is_direct = as_words && $WORDS == 1;
    GLOBAL $WORD* words = (GLOBAL $WORD*)to + LANE;
    if (is_direct) UNROLL for (u32 k = 0; k < WORD_COUNT; k++) words[k * TEAM] = own->words[k];
    if (HAS_WARPS && is_direct) return;
    if (!is_direct) UNROLL for (u32 k = 0; k < WORD_COUNT; k++) STAGED_WORD(OWN_WORD(k)) = own->words[k];
    TEAM_BARRIER;
    if (!as_words) {
        i32 first = FIRST_UNIT(to);
        u32 count = size * (u32)(sizeof($T) / sizeof($UNIT));
        UNROLL for (i32 k = 0; k <= UNIT_COUNT; k++)
            if (IS_AMONG(k, count)) ((GLOBAL $UNIT*)to + first)[k * TEAM] = STAGED_UNIT(first + k * TEAM);
    } else if (!is_direct) {
        UNROLL for (u32 k = 0; k < WORD_COUNT; k++) words[k * TEAM] = STAGED_WORD(k * TEAM + LANE);
    }
    TEAM_BARRIER;
}

#undef WORD_COUNT
#undef UNIT_COUNT
#undef STAGED_WORD
#undef UNITS_IN_A_WORD
#undef STAGED_UNIT
#undef OWN_WORD
#undef MOVES_AS_WORDS
#undef FIRST_UNIT
#undef IS_AMONG
#endif
