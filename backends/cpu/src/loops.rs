//! The loops into which a user's function is inlined. Each is compiled for AVX-512, for AVX2 and
//! for the baseline, and the processor picks at run time. An ARM baseline has NEON already.

use std::mem::MaybeUninit;
use std::ops::Range;

use crate::bins::BLOCK_IN_TURNS;
use crate::memory::prefetch;
pub use crate::tree_loops::*;

/// The values between two rounds of prefetches. A processor drops those that come too fast: with
/// 256 values, a dot product takes a sixth longer.
const fn stride<T>() -> usize {
    match size_of::<T>() {
        0 | 1 => 256,
        2 => 128,
        3..64 => 64,
        64..=128 => 32,
        _ => 8,
    }
}

/// LLVM cannot tell that stores of different sizes miss each other, and so would vectorise no loop
/// that writes a struct such as `(f64, bool)` field by field.
#[inline(always)]
fn write_in_words<T>(slot: &mut MaybeUninit<T>, value: T) {
    #[inline(always)]
    fn copy<T, Word: Copy>(slot: &mut MaybeUninit<T>, value: &MaybeUninit<T>) {
        let (from, to) = (
            value.as_ptr().cast::<MaybeUninit<Word>>(),
            slot.as_mut_ptr().cast::<MaybeUninit<Word>>(),
        );
        // A loop would become a `memcpy`, which is split into fields again.
        macro_rules! words {
            ($($word:literal)*) => {$(
                if const { $word < size_of::<T>() / size_of::<Word>() } {
                    // SAFETY: a word has the alignment of `T`, and lies within it.
                    unsafe { to.add($word).write(from.add($word).read()) };
                }
            )*};
        }
        words!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    }
    let value = MaybeUninit::new(value);
    match const { (align_of::<T>(), size_of::<T>() / align_of::<T>()) } {
        (4, 2..=16) => copy::<T, f32>(slot, &value),
        (8, 2..=16) => copy::<T, f64>(slot, &value),
        _ => *slot = value,
    }
}

#[inline(always)]
fn fill_stretches<T>(
    values: &mut [MaybeUninit<T>],
    value: impl Fn(usize) -> T,
    read_ahead: impl Fn(usize, usize),
) {
    for (number, stretch) in values.chunks_mut(stride::<T>()).enumerate() {
        read_ahead(number * stride::<T>(), stretch.len());
        for (position, slot) in stretch.iter_mut().enumerate() {
            write_in_words(slot, value(number * stride::<T>() + position));
        }
    }
}

/// A filter takes as many values at a time as a mask has bits.
const MASK_BITS: usize = 64;

/// A bit for each flag.
#[inline(always)]
pub fn mask_of(flags: &[u8; 64]) -> u64 {
    // The product gathers the lowest bit of each byte in the highest byte.
    let bits =
        |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |mask, flags| mask << 8 | bits(flags))
}

/// Of 64 values. This loop stores nothing.
#[inline(always)]
fn keeps_any<T>(value: impl Fn(usize) -> Option<T>) -> bool {
    let mut any = false;
    for position in 0..64 {
        any |= value(position).is_some();
    }
    any
}

/// Of up to 64 values that fit in a vector's lanes.
#[inline(always)]
fn keep_narrow<T: Copy>(
    kept: &mut [MaybeUninit<T>],
    len: usize,
    value: impl Fn(usize) -> Option<T>,
) -> usize {
    let (mut flags, mut values) = ([0_u8; 64], [MaybeUninit::uninit(); 64]);
    for (position, (flag, slot)) in flags[..len].iter_mut().zip(&mut values).enumerate() {
        let found = value(position);
        (*flag, *slot) =
            (found.is_some().into(), found.map_or(MaybeUninit::uninit(), MaybeUninit::new));
    }
    let mut mask = mask_of(&flags);
    let count = mask.count_ones() as usize;
    for slot in &mut kept[..count] {
        *slot = values[mask.trailing_zeros() as usize % 64];
        mask &= mask - 1;
    }
    count
}

/// Of others. Each is written, and the next overwrites it unless it is kept, so no branch is guessed.
#[inline(always)]
fn keep_dense<T: Copy>(kept: &mut [MaybeUninit<T>], value: impl Fn(usize) -> Option<T>) -> usize {
    let mut count = 0;
    for position in 0..kept.len() {
        let found = value(position);
        // SAFETY: the count never passes the position.
        *unsafe { kept.get_unchecked_mut(count) } =
            found.map_or(MaybeUninit::uninit(), MaybeUninit::new);
        count += usize::from(found.is_some());
    }
    count
}

/// Of 8 to 64 others, of which few are kept. A loop that only tests them vectorises and skips most
/// of their work, and those few are computed again.
#[inline(always)]
fn keep_sparse<T: Copy>(kept: &mut [MaybeUninit<T>], value: impl Fn(usize) -> Option<T>) -> usize {
    let (len, mut mask, mut count, mut done) = (kept.len(), 0_u64, 0, 0);
    while done < len {
        // The last eight overlap the others, which is faster than a remainder one by one.
        let first = done.min(len - 8);
        let tested = (len - first).min(32) / 8 * 8;
        // A vector holds twice as many narrow masks.
        let mut own = 0_u32;
        for offset in 0..tested as u32 {
            own |= u32::from(value(first + offset as usize).is_some()) << offset;
        }
        (mask, done) = (mask | u64::from(own) << first, first + tested);
    }
    while mask != 0 {
        if let Some(found) = value(mask.trailing_zeros() as usize) {
            kept[count].write(found);
            count += 1;
        }
        mask &= mask - 1;
    }
    count
}

macro_rules! vectorised {
    ($($function:item)*) => {$(
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512cd+avx512dq+avx512vl+avx2+fma+bmi1+bmi2+lzcnt+popcnt",
            "x86_64+avx2+fma+bmi1+bmi2+lzcnt+popcnt",
        ))]
        $function
    )*};
}
pub(crate) use vectorised;

vectorised! {
    /// Sets each value from its position. `read_ahead` is told each stretch before it is read.
    pub fn fill<T, F: Fn(usize) -> T, R: Fn(usize, usize)>(values: &mut [MaybeUninit<T>], value: F, read_ahead: R) {
        fill_stretches(values, value, read_ahead);
    }

    /// As [`fill`], for runs that have edges. `next_run` gives a run's state, its length, and the positions
    /// that are `inside`. Short rows would spend more time on a call for each than on their values.
    pub fn fill_runs<T, S: Copy, N: FnMut() -> Option<(S, usize, Range<usize>)>, I: Fn(S, usize) -> T, E: Fn(S, usize) -> T, R: Fn(S, usize, usize)>(
        mut values: &mut [MaybeUninit<T>],
        mut next_run: N,
        inside: I,
        at_an_edge: E,
        read_ahead: R,
    ) {
        while let Some((run, len, Range { start, end })) = next_run() {
            let own = values.split_off_mut(..len).expect("the runs cover the values");
            fill_stretches(
                &mut own[start..end],
                #[inline(always)]
                |position| inside(run, start + position),
                #[inline(always)]
                |position, count| read_ahead(run, start + position, count),
            );
            for position in (0..len - (end - start)).map(|k| if k < start { k } else { k - start + end }) {
                own[position].write(at_an_edge(run, position));
            }
        }
    }

    /// Keeps the values of some runs that are `Some`, and counts them. `next_run` is told the count so
    /// far, and gives a run's state and its length. Runs from `shortest_sparse` on are tested first,
    /// and so are all if values are `rarely` kept.
    pub fn compact<T: Copy, S: Copy, N: FnMut(usize) -> Option<(S, usize)>, F: Fn(S, usize) -> Option<T>, R: Fn(S, usize, usize)>(
        kept: &mut [MaybeUninit<T>],
        mut next_run: N,
        (shortest_sparse, rarely): (usize, bool),
        value: F,
        read_ahead: R,
    ) -> usize {
        let mut count = 0;
        while let Some((run, whole)) = next_run(count) {
            let mut start = 0;
            while start < whole {
                let (len, kept) = ((whole - start).min(MASK_BITS), &mut kept[count..]);
                if len == MASK_BITS {
                    read_ahead(run, start, len);
                }
                count += if const { size_of::<T>() <= 8 } {
                    if rarely && len == MASK_BITS && !keeps_any(#[inline(always)] |position| value(run, start + position)) {
                        start += len;
                        continue;
                    }
                    keep_narrow(kept, len, #[inline(always)] |position| value(run, start + position))
                } else if len >= shortest_sparse.max(8) {
                    keep_sparse(&mut kept[..len], #[inline(always)] |position| value(run, start + position))
                } else {
                    keep_dense(&mut kept[..len], #[inline(always)] |position| value(run, start + position))
                };
                start += len;
            }
        }
        count
    }

    /// Changes each value, given its position.
    pub fn change<T, F: Fn(&mut T, usize)>(values: &mut [T], change: F) {
        for (position, value) in values.iter_mut().enumerate() {
            change(value, position);
        }
    }

    /// Combines each value with the total of its bin, if it has one. The values are those of `N` blocks, each
    /// of which has its own row of totals. Taking those in turns spares a value the wait for the last one's total.
    pub fn fold_into_bins<const N: usize, B: Copy, T: Copy, P: Fn(B, usize) -> Option<usize>, F: Fn(T, T) -> T>(totals: &mut [T], bins: &[B], values: &[T], number_of: P, combine: F) {
        // A constant leaves the registers to the totals.
        let (width, len) = (totals.len() / N, if N > 1 { BLOCK_IN_TURNS } else { bins.len() });
        assert!(bins.len() == N * len && values.len() == N * len);
        for start in (0..len).step_by(16) {
            prefetch(bins.as_ptr().wrapping_add(N * (len + start)), 16 * N);
            prefetch(values.as_ptr().wrapping_add(N * (len + start)), 16 * N);
            for position in start..len.min(start + 16) {
                for block in 0..N {
                    // SAFETY: both have `N` blocks of this length.
                    let (bin, value) = unsafe { (*bins.get_unchecked(block * len + position), *values.get_unchecked(block * len + position)) };
                    if let Some(bin) = number_of(bin, width) {
                        let total = &mut totals[block * width..][..width][bin];
                        *total = combine(*total, value);
                    }
                }
            }
        }
    }
}
