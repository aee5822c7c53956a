//! The grouping of reduce and scan, in plain Rust.

/// The tree, written from the manual: split at the largest power of two below the length.
pub fn tree<T: Copy>(values: &[T], combine: fn(T, T) -> T) -> T {
    if let [only] = values {
        return *only;
    }
    let (left, right) = values.split_at(values.len().next_power_of_two() / 2);
    combine(tree(left, combine), tree(right, combine))
}

/// The prefix of each length, from zero to all.
pub fn prefixes<T: Copy>(values: &[T], identity: T, combine: fn(T, T) -> T) -> Vec<T> {
    let mut prefixes = vec![identity];
    for len in 1..=values.len() {
        let start = len & (len - 1);
        let block = tree(&values[start..len], combine);
        prefixes.push(if start == 0 {
            block
        } else {
            combine(prefixes[start], block)
        });
    }
    prefixes
}
