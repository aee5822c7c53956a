INLINE Item run_total(const Arguments* arguments, u64 start, Cell* at, u32 size) {
    Item heap[2 * RUN] ALIGNED;
    u64 tile = size < 2 ? 1 : (u64)1 << (32 - clz(size - 1));
    grow_tree(heap, heap, arguments, start, size, tile, false);
    return heap[1];
}
