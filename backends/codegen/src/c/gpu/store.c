INLINE void store_run(const Item* items, const Arguments* arguments, Share share, LOCAL uint4* stage) {
    UNROLL for (u32 done = 0; done < RUN; done += PORTION) {
        ItemPortion own;
        UNROLL for (u32 k = 0; k < PORTION; k++) own.at[k] = items[done + k];
        store_portion(&own, arguments->output, part_of(share, done * TEAM, PORTION * TEAM), stage);
    }
}
