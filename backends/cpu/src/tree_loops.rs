//! The loops of the pairwise tree, into which a user's operator is inlined.

use std::mem::MaybeUninit;

use crate::loops::vectorised;
use crate::memory::read_ahead;

/// What [`combine_groups`] shrinks its blocks by: the length of a group.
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

/// The last chunk overlaps the one before, which is faster than a remainder group by group.
#[inline(always)]
fn first_groups_of_chunks(groups: usize) -> impl Iterator<Item = usize> {
    let last = groups.checked_sub(CHUNK / FAN).expect("there is a whole chunk");
    (0..groups.div_ceil(CHUNK / FAN)).map(move |chunk| last.min(chunk * (CHUNK / FAN)))
}

#[inline(always)]
fn combine_chunk<T: Copy>(
    totals: &mut [MaybeUninit<T>],
    chunk: &[T],
    combine: &impl Fn(T, T) -> T,
) {
    let mut twos = [MaybeUninit::uninit(); CHUNK / 2];
    let mut fours = [MaybeUninit::uninit(); CHUNK / 4];
    let mut eights = [MaybeUninit::uninit(); CHUNK / 8];
    let fours = halve(&mut fours, halve(&mut twos, chunk, combine), combine);
    halve(&mut totals[..CHUNK / FAN], halve(&mut eights, fours, combine), combine);
}

#[inline(always)]
fn total_of_block<const LEN: usize, T: Copy>(block: &[T; LEN], combine: &impl Fn(T, T) -> T) -> T {
    let mut level = *block;
    for halvings in 1..=LEN.ilog2() {
        for pair in 0..LEN >> halvings {
            level[pair] = combine(level[2 * pair], level[2 * pair + 1]);
        }
    }
    level[0]
}

/// Of less than a group. Each bit of their number is a block, and those combine from the right.
#[inline(always)]
fn total_of_few<T: Copy>(mut values: &[T], combine: &impl Fn(T, T) -> T) -> Option<T> {
    let mut total = None;
    macro_rules! blocks {
        ($($len:literal)*) => {$(
            if values.len() & $len != 0 && let Some((before, block)) = values.split_last_chunk::<$len>() {
                let own = total_of_block(block, combine);
                total = Some(match total {
                    Some(right) => combine(own, right),
                    None => own,
                });
                values = before;
            }
        )*};
    }
    blocks!(1 2 4 8);
    debug_assert!(values.is_empty());
    total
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

    /// Four levels at once: the total of each group of blocks, of which the last may be short. Loads
    /// then go on while it computes, which a level at a time would stop.
    pub fn combine_groups<T: Copy, F: Fn(T, T) -> T>(totals: &mut [MaybeUninit<T>], blocks: &[T], reads_ahead: bool, combine: F) {
        assert!(totals.len() == blocks.len().div_ceil(FAN));
        let (groups, rest) = blocks.as_chunks::<FAN>();
        if blocks.len() >= CHUNK {
            for first in first_groups_of_chunks(groups.len()) {
                let chunk = groups[first..][..CHUNK / FAN].as_flattened();
                if reads_ahead {
                    read_ahead(chunk.as_ptr(), CHUNK, 1);
                }
                combine_chunk(&mut totals[first..], chunk, &combine);
            }
        } else {
            for (total, group) in totals.iter_mut().zip(groups) {
                // Gathers of several groups at once would be slower.
                total.write(total_of_block::<FAN, _>(std::hint::black_box(group), &combine));
            }
        }
        if let Some(total) = total_of_few(rest, &combine) {
            totals[groups.len()].write(total);
        }
    }

    /// As [`combine_groups`], for whole groups of values that it computes, and at least a chunk of them.
    /// `read_ahead` is told each stretch before it is read.
    pub fn fill_groups<T: Copy, V: Fn(usize) -> T, R: Fn(usize, usize), F: Fn(T, T) -> T>(totals: &mut [MaybeUninit<T>], value: V, read_ahead: R, combine: F) {
        for first in first_groups_of_chunks(totals.len()) {
            read_ahead(first * FAN, CHUNK);
            let mut chunk = [MaybeUninit::uninit(); CHUNK];
            for (position, slot) in chunk.iter_mut().enumerate() {
                slot.write(value(first * FAN + position));
            }
            // SAFETY: the loop has written each.
            combine_chunk(&mut totals[first..], unsafe { chunk.assume_init_ref() }, &combine);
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
