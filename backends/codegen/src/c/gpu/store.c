INLINE void store_run(const Item* items, GLOBAL Item* share, u32 size, LOCAL uint4* stage) {
    UNROLL for (u32 done = 0; done < RUN; done += PORTION) {
        ItemPortion own;
        UNROLL for (u32 k = 0; k < PORTION; k++) own.at[k] = items[done + k];
        store_portion(&own, share + done * TEAM, rest_from(done * TEAM, size, TEAM * PORTION), stage);
    }
}
