// Counts the digits of keys, from the one at `shift` on. A group takes `span` keys, and adds to the
// counts of its band of groups. If there are several bands, it also stores its own counts, after theirs.
#define MOST_PLACES (64 / DIGIT_BITS)

INLINE void count_share(LOCAL u32* counters, const Arguments* arguments, Share share, LOCAL uint4* stage) {
    Item keys[RUN];
    evaluate(keys, arguments, share, stage);
    _Pragma("unroll 1") for (u32 place = 0; place < (u32)arguments->places; place++) {
        u32 shift = (u32)arguments->shift + place * DIGIT_BITS;
        UNROLL for (u32 k = 0; k < RUN; k++)
            if (IS_THERE(k, share)) ADD_IN_GROUP(counters + place * DIGITS + ((u32)(keys[k] >> shift) & (DIGITS - 1)), 1u);
    }
}

KERNEL NAME(PARAMETERS) {
    DECLARE_ROOM(0);
    SHARED u32 counters[MOST_PLACES * DIGITS];
    Arguments arguments = { ARGUMENTS };
    for (u32 bin = THREAD; bin < places * DIGITS; bin += GROUP) counters[bin] = 0;
    GROUP_BARRIER;
    for (u64 start = GROUP_ID * span, end = least(start + span, count); start < end; start += SIDE) {
        Share share = share_of(start, (u32)least(SIDE, end - start));
        WITH_KNOWN(share, count_share(counters, &arguments, share, stage))
    }
    GROUP_BARRIER;
    for (u32 bin = THREAD; bin < places * DIGITS; bin += GROUP) {
        count_up(arguments.output + (bands ? GROUP_ID / BAND * DIGITS : 0) + bin, counters[bin]);
        if (bands) arguments.output[(bands + GROUP_ID) * DIGITS + bin] = counters[bin];
    }
}
