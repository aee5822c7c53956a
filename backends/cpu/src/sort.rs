//! A stable radix sort. The highest digit cuts the values into buckets that fit in a cache, and
//! each bucket is then sorted from its lowest digit up.

use std::mem::MaybeUninit;
use std::ops::Range;

use rayon::prelude::*;

use crate::memory::{Shared, prefetch};
use crate::threads;

const DIGIT: u32 = 8;
const DIGITS: usize = 1 << DIGIT;
/// A bucket and its spare copy then fit in a second-level cache of 1 MiB, and one thread is done before others would help.
const CACHED_BYTES: usize = 512 << 10;
/// Below this, counting the digits takes longer than comparing.
const FEW: usize = 128;
/// With more digits left, the highest ones tell the values apart sooner.
const MOST_PASSES: u32 = 4;
const CHUNKS_FOR_A_THREAD: usize = 4;

/// Writes the values in the order of their keys, which differ only in the given bits.
///
/// # Safety
///
/// `key` gives the same for a value every time.
pub unsafe fn sort<T: Copy + Send + Sync>(
    values: &[T],
    sorted: &mut [MaybeUninit<T>],
    bits: Range<u32>,
    key: &(impl Fn(T) -> u64 + Sync),
) {
    let is_cached = size_of_val(values) <= CACHED_BYTES;
    if values.len() <= FEW
        || bits.is_empty()
        || is_cached && bits.len() as u32 <= MOST_PASSES * DIGIT
    {
        // SAFETY: the caller vouches for the key.
        return unsafe { finish(sorted.write_copy_of_slice(values), bits, key, &mut Vec::new()) };
    }
    let shift = bits.end.saturating_sub(DIGIT).max(bits.start);
    let digit = |value: T| (key(value) >> shift) as usize % DIGITS;
    let chunk = if is_cached {
        values.len()
    } else {
        values.len().div_ceil(threads() * CHUNKS_FOR_A_THREAD)
    };
    let mut places: Vec<_> = values.par_chunks(chunk).map(|chunk| count(chunk, digit)).collect();
    let lens = to_places(&mut places);
    let output = Shared(sorted[..values.len()].as_mut_ptr().cast::<T>());
    values.par_chunks(chunk).zip(places).for_each(|(chunk, mut places)| {
        // SAFETY: the places are disjoint, and cover the output.
        unsafe { distribute::<T, true>(chunk, output.at(0), &mut places, digit) };
    });

    // SAFETY: as above.
    let mut rest = unsafe { sorted[..values.len()].assume_init_mut() };
    let buckets = lens.map(|len| rest.split_off_mut(..len).unwrap_or_default());
    // SAFETY: the caller vouches for the key.
    let finish = |spare: &mut _, bucket| unsafe { finish(bucket, bits.start..shift, key, spare) };
    if is_cached {
        let mut spare = Vec::new();
        buckets.into_iter().for_each(|bucket| finish(&mut spare, bucket));
    } else {
        buckets.into_par_iter().for_each_init(Vec::new, finish);
    }
}

/// Sorts each bucket in place, by keys that differ only in the given bits.
///
/// # Safety
///
/// As for [`sort`].
pub unsafe fn sort_each<T: Copy + Send + Sync>(
    buckets: Vec<&mut [T]>,
    bits: Range<u32>,
    key: &(impl Fn(T) -> u64 + Sync),
) {
    // SAFETY: the caller vouches for the key.
    let finish = |spare: &mut _, bucket| unsafe { finish(bucket, bits.clone(), key, spare) };
    buckets.into_par_iter().for_each_init(Vec::new, finish);
}

type SortInto<'a, T> = dyn Fn(&[T], &mut [MaybeUninit<T>]) + Sync + 'a;

/// Has `sort` write each segment of the values to its room. The offsets start at any number.
pub fn sort_segments<T: Send + Sync>(
    values: &[T],
    mut sorted: &mut [MaybeUninit<T>],
    offsets: &[usize],
    sort: &SortInto<T>,
) {
    let segments = offsets.windows(2).map(|ends| {
        let own = &values[ends[0] - offsets[0]..ends[1] - offsets[0]];
        (own, sorted.split_off_mut(..own.len()).expect("there is room for all"))
    });
    Vec::from_iter(segments).into_par_iter().for_each(|(own, room)| sort(own, room));
}

/// Sorts a bucket in place, with a key as [`sort`] needs it.
unsafe fn finish<T: Copy + Send + Sync>(
    bucket: &mut [T],
    bits: Range<u32>,
    key: &(impl Fn(T) -> u64 + Sync),
    spare: &mut Vec<T>,
) {
    if bits.is_empty() {
        return;
    }
    if bucket.len() <= FEW {
        return bucket.sort_by_key(|&value| key(value));
    }
    spare.clear();
    spare.extend_from_slice(bucket);
    if size_of_val(bucket) > CACHED_BYTES || bits.len() as u32 > MOST_PASSES * DIGIT {
        let sorted = std::ptr::from_mut(bucket) as *mut [MaybeUninit<T>];
        // SAFETY: `sort` writes only valid values, and the caller vouches for the key.
        return unsafe { sort(spare, &mut *sorted, bits, key) };
    }
    let (lowest, shifts) = (bits.start, bits.step_by(DIGIT as usize));
    // Both hold the values, so the passes can start from the one that makes them end in the bucket.
    let (mut from, mut to) = if shifts.len().is_multiple_of(2) {
        (bucket, &mut spare[..])
    } else {
        (&mut spare[..], bucket)
    };
    // One pass counts all digits: their counters then never wait for each other.
    let mut counts = [[0_u32; DIGITS]; MOST_PASSES as usize];
    for &value in &*from {
        let key = key(value) >> lowest;
        for (pass, counts) in counts.iter_mut().enumerate().take(shifts.len()) {
            counts[(key >> (pass as u32 * DIGIT)) as usize % DIGITS] += 1;
        }
    }
    for (shift, counts) in shifts.zip(counts) {
        let digit = |value: T| (key(value) >> shift) as usize % DIGITS;
        let mut places = [counts.map(|count| count as usize)];
        to_places(&mut places);
        // SAFETY: the places cover `to`, which is as long as `from`.
        unsafe { distribute::<T, false>(from, to.as_mut_ptr(), &mut places[0], digit) };
        (from, to) = (to, from);
    }
}

fn count<T: Copy>(values: &[T], digit: impl Fn(T) -> usize) -> [usize; DIGITS] {
    let mut counts = [0; DIGITS];
    values.iter().for_each(|&value| counts[digit(value)] += 1);
    counts
}

/// Turns each chunk's count of each digit into its first place, and gives the digits' totals.
fn to_places(chunks: &mut [[usize; DIGITS]]) -> [usize; DIGITS] {
    let mut next = 0;
    std::array::from_fn(|digit| {
        let start = next;
        chunks.iter_mut().for_each(|counts| next += std::mem::replace(&mut counts[digit], next));
        next - start
    })
}

#[inline(always)]
unsafe fn distribute<T: Copy, const IS_FAR: bool>(
    values: &[T],
    output: *mut T,
    places: &mut [usize; DIGITS],
    digit: impl Fn(T) -> usize,
) {
    for &value in values {
        let place = &mut places[digit(value)];
        // SAFETY: the caller has counted these digits.
        unsafe { output.add(*place).write(value) };
        if IS_FAR {
            // The processor follows only a few streams by itself.
            prefetch(output.wrapping_add(*place).cast::<u8>().wrapping_add(64), 1);
        }
        *place += 1;
    }
}
