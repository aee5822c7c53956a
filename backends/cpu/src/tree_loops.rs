//! The loops of the pairwise tree, into which a user's operator is inlined.

use std::mem::MaybeUninit;

use crate::loops::vectorised;
use crate::memory::read_ahead;

/// What [`combine_chunks`] shrinks its blocks by.
pub(crate) const FAN: usize = 16;
/// It takes this many at a time, so that its last level still fills a vector.
pub(crate) const CHUNK: usize = 256;

/// Whether several levels at once are worth their code: larger values are bound by their operator.
pub const fn has_chunks<T>() -> bool {
    size_of::<T>() <= 8
}

#[inline(always)]
fn halve<'a, T: Copy>(
    totals: &'a mut [MaybeUninit<T>],
    blocks: &[T],
    combine: &impl Fn(T, T) -> T,
) -> &'a [T] {
    let pairs = &blocks.as_chunks().0[..totals.len()];
    for (total, [left, right]) in totals.iter_mut().zip(pairs) {
        total.write(combine(*left, *right));
    }
    // SAFETY: there was a pair for each.
    unsafe { totals.assume_init_ref() }
}

vectorised! {
    /// Combines each value of one row with its neighbour in the next.
    pub fn combine_rows<T: Copy, F: Fn(T, T) -> T>(left: &mut [T], right: &[T], combine: F) {
        for (left, &right) in left.iter_mut().zip(right) {
            *left = combine(*left, right);
        }
    }

    /// One level of the pairwise tree, upwards. `lefts`, unless it is empty, keeps each left block.
    pub fn combine_pairs<T: Copy, F: Fn(T, T) -> T>(
        totals: &mut [MaybeUninit<T>],
        lefts: &mut [MaybeUninit<T>],
        blocks: &[T],
        combine: F,
    ) {
        if lefts.is_empty() {
            halve(totals, blocks, &combine);
        }
        for ((total, kept), [left, right]) in totals.iter_mut().zip(lefts).zip(blocks.as_chunks().0) {
            kept.write(*left);
            total.write(combine(*left, *right));
        }
    }

    /// Four levels at once. Loads then go on while it computes, which a level at a time would stop.
    pub fn combine_chunks<T: Copy, F: Fn(T, T) -> T>(totals: &mut [MaybeUninit<T>], blocks: &[T], reads_ahead: bool, combine: F) {
        let (totals, chunks) = (totals.as_chunks_mut::<{ CHUNK / FAN }>().0, blocks.as_chunks::<CHUNK>().0);
        for (totals, chunk) in totals.iter_mut().zip(chunks) {
            if reads_ahead {
                read_ahead(chunk.as_ptr(), CHUNK, 1);
            }
            let (mut twos, mut fours, mut eights) =
                ([MaybeUninit::uninit(); CHUNK / 2], [MaybeUninit::uninit(); CHUNK / 4], [MaybeUninit::uninit(); CHUNK / 8]);
            let fours = halve(&mut fours, halve(&mut twos, chunk, &combine), &combine);
            halve(totals, halve(&mut eights, fours, &combine), &combine);
        }
    }

    /// One level, downwards: a left child has its parent's prefix, and a right child has that,
    /// combined with the left block.
    pub fn spread<T: Copy, F: Fn(T, T) -> T>(children: &mut [MaybeUninit<T>], parents: &[T], lefts: &[T], combine: F) {
        let pairs = children.as_chunks_mut().0.iter_mut().zip(lefts);
        for (([first, second], &left), &parent) in pairs.zip(parents) {
            first.write(parent);
            second.write(combine(parent, left));
        }
    }
}
