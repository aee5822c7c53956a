#define DIGIT(value) ((u32)(key(&arguments, value) >> shift) & (DIGITS - 1))

// A digit's count in all groups, and in those before this one.
INLINE Stretch count_digit(GLOBAL const u64* counts, u32 digit) {
    Stretch found = { 0, 0 };
    for (u64 group = 0; group < GROUPS; group++) {
        if (group == GROUP_ID) found.from = found.to;
        found.to += counts[group * DIGITS + digit];
    }
    return found;
}
