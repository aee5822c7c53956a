// As in the totals, blocks wait on a stack; beside each is the prefix up to its end.
KERNEL NAME(PARAMETERS) {
    Arguments arguments = { ARGUMENTS };
    Item blocks[HEIGHT], ends[HEIGHT];
    FOR_EACH_OWN_TILE(number) {
        Tile own = SEGMENT_TILE(number);
        Cell at = cell_at(&arguments, own.start);
        u32 height = 0;
        for (u64 k = 0; k < own.size; k++, at = advance(&arguments, at, 1)) {
            Item block = item(&arguments, own.start + k, at, false);
            for (u64 before = k; before & 1; before /= 2) block = combine(&arguments, blocks[--height], block);
            Item prefix = block;
            if (is_cut && k + 1 == tile) prefix = arguments.prefixes[number];
            else if (height > 0 || !own.is_first)
                prefix = combine(&arguments, height > 0 ? ends[height - 1] : arguments.prefixes[number - 1], block);
            blocks[height] = block;
            arguments.output[own.start + k] = ends[height++] = prefix;
        }
    }
}
