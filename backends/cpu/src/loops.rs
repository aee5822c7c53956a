//! The loops into which a user's function is inlined. Each is compiled for AVX-512, for AVX2 and
//! for the baseline, and the processor picks at run time. An ARM baseline has NEON already.

use std::mem::MaybeUninit;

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

/// Copies the flagged values to the front of `kept`, and counts them.
#[inline(always)]
fn keep<T: Copy>(
    kept: &mut [MaybeUninit<T>],
    values: &[MaybeUninit<T>; 64],
    flags: &[u8; 64],
) -> usize {
    // The product gathers the lowest bit of each byte in the highest byte.
    let bits =
        |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let mut mask = flags.as_chunks().0.iter().rev().fold(0, |mask, flags| mask << 8 | bits(flags));
    let count = mask.count_ones() as usize;
    for slot in &mut kept[..count] {
        *slot = values[mask.trailing_zeros() as usize % 64];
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
        for (number, stretch) in values.chunks_mut(stride::<T>()).enumerate() {
            read_ahead(number * stride::<T>(), stretch.len());
            for (position, slot) in stretch.iter_mut().enumerate() {
                write_in_words(slot, value(number * stride::<T>() + position));
            }
        }
    }

    /// Keeps those of `len` values that are `Some`, and counts them.
    pub fn compact<T: Copy, F: Fn(usize) -> Option<T>, R: Fn(usize, usize)>(kept: &mut [MaybeUninit<T>], len: usize, value: F, read_ahead: R) -> usize {
        let (mut count, mut values) = (0, [MaybeUninit::uninit(); 64]);
        for start in (0..len).step_by(64) {
            let (mut flags, len) = ([0_u8; 64], (len - start).min(64));
            read_ahead(start, len);
            for (position, (flag, slot)) in flags[..len].iter_mut().zip(&mut values).enumerate() {
                let found = value(start + position);
                (*flag, *slot) = (found.is_some().into(), found.map_or(MaybeUninit::uninit(), MaybeUninit::new));
            }
            count += keep(&mut kept[count..], &values, &flags);
        }
        count
    }

    /// Changes each value, given its position.
    pub fn change<T, F: Fn(&mut T, usize)>(values: &mut [T], change: F) {
        for (position, value) in values.iter_mut().enumerate() {
            change(value, position);
        }
    }

    /// One level of the pairwise tree, upwards. `lefts`, unless it is empty, keeps each left block.
    pub fn combine_pairs<T: Copy, F: Fn(T, T) -> T>(
        totals: &mut [MaybeUninit<T>],
        lefts: &mut [MaybeUninit<T>],
        blocks: &[T],
        combine: F,
    ) {
        let pairs = blocks.as_chunks().0;
        if lefts.is_empty() {
            for (total, [left, right]) in totals.iter_mut().zip(pairs) {
                total.write(combine(*left, *right));
            }
        }
        for ((total, kept), [left, right]) in totals.iter_mut().zip(lefts).zip(pairs) {
            kept.write(*left);
            total.write(combine(*left, *right));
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
