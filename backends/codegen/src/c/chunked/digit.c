#define DIGIT(value) ((u32)(key(&arguments, value) >> shift) & (DIGITS - 1))

// A digit's count in all groups, and in those before its own.
INLINE Stretch count_digit(GLOBAL const u64* counts, u32 digit, u64 own, u64 groups) {
    Stretch found = { 0, 0 };
    for (u64 group = 0; group < groups; group++) {
        if (group == own) found.from = found.to;
        found.to += counts[group * DIGITS + digit];
    }
    return found;
}
