//! Joins two sorted runs, with all threads.

use std::mem::MaybeUninit;

use rayon::prelude::*;

const CHUNK: usize = 1 << 16;

/// Fills `merged`, which is as long as both runs. Of equal keys, the first run's come first.
pub fn merge<T: Copy + Send + Sync>(
    first: &[T],
    second: &[T],
    merged: &mut [MaybeUninit<T>],
    key: &(impl Fn(T) -> u64 + Sync),
) {
    let goes_first = |i: usize, j: usize| {
        j == second.len() || i < first.len() && key(first[i]) <= key(second[j])
    };
    merged.par_chunks_mut(CHUNK).enumerate().for_each(|(number, chunk)| {
        let before = number * CHUNK;
        // How many of the values before the chunk are the first run's.
        let (mut i, mut most) = (before.saturating_sub(second.len()), before.min(first.len()));
        while i < most {
            let middle = i.midpoint(most);
            if goes_first(middle, before - middle - 1) { i = middle + 1 } else { most = middle }
        }
        let mut j = before - i;
        for slot in chunk {
            let (run, next) = if goes_first(i, j) { (first, &mut i) } else { (second, &mut j) };
            slot.write(run[*next]);
            *next += 1;
        }
    });
}
