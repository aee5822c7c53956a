//! Reduce, scan and filter of a few values, with their working memory on the stack.
//!
//! The tree is that of [`Forest`](crate::Forest), built a level at a time: a value without a
//! neighbour goes up as it is.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice::from_raw_parts;

use crate::loops::{CHUNK, FAN, has_chunks};
use crate::{Fused, Operator, Source};

const ROOM_BYTES: usize = 32 << 10;
/// Values from the second-level cache are summed 1.4 times as fast if they are asked for early.
const FIRST_CACHE_BYTES: usize = 32 << 10;
/// A longer reduce takes its values this many at a time.
const TILE: usize = 4 * CHUNK;

#[repr(align(64))]
struct Room(MaybeUninit<[u8; ROOM_BYTES]>);

/// Whether [`with_room`] has room for this many values.
pub fn has_room<T>(len: usize) -> bool {
    size_of::<T>() > 0
        && align_of::<T>() <= align_of::<Room>()
        && len <= ROOM_BYTES / size_of::<T>()
}

/// Lends `len` uninitialised values.
///
/// # Panics
///
/// Unless it [has room](has_room) for them.
#[inline(never)]
pub fn with_room<T, R>(len: usize, work: impl FnOnce(&mut [MaybeUninit<T>]) -> R) -> R {
    assert!(has_room::<T>(len));
    let mut room = Room(MaybeUninit::uninit());
    // SAFETY: the room is large enough, and aligned.
    work(unsafe { std::slice::from_raw_parts_mut(room.0.as_mut_ptr().cast(), len) })
}

/// Whether [`scan`] has room for this many values.
pub fn can_scan<T>(len: usize) -> bool {
    has_room::<T>(2 * len)
}

/// Whether [`reduce`] has room for this many values.
pub fn can_reduce<T>(len: usize) -> bool {
    has_room::<T>(room_to_reduce::<T>(len))
}

fn room_to_reduce<T>(len: usize) -> usize {
    // Rounding up adds a value on each level.
    let rounding = usize::BITS as usize;
    if has_chunks::<T>() {
        TILE.min(len) + len / (FAN - 1) + rounding
    } else {
        2 * len + len.max(1).ilog2() as usize
    }
}

/// The total of the first `len` values, of which there is at least one.
///
/// # Safety
///
/// The source has them, and `fused` is that source with that operator.
pub unsafe fn reduce<T: Copy>(
    len: usize,
    source: &dyn Source<T>,
    operator: &dyn Operator<T>,
    fused: Option<&dyn Fused<T>>,
) -> T {
    with_room(room_to_reduce::<T>(len), |room| {
        if !has_chunks::<T>() {
            let (level, room) = room.split_at_mut(len);
            // SAFETY: the caller vouches for the values.
            return total_of(unsafe { values_from(source, 0, level) }, operator, room);
        }
        let (tile, room) = room.split_at_mut(TILE.min(len));
        let (totals, room) = room.split_at_mut(len.div_ceil(FAN));
        // SAFETY: as above. Each group's total is written by one of the two.
        unsafe {
            let mut done = 0;
            if let Some(fused) = fused.filter(|_| len >= CHUNK) {
                done = len / FAN;
                fused.fill_groups(0, &mut totals[..done], false);
            }
            combine_tiles(done * FAN..len, source, operator, &mut totals[done..], tile);
            total_of(totals.assume_init_ref(), operator, room)
        }
    })
    .expect("there is a value")
}

/// As many as there is room for, where they are or else in that room.
///
/// # Safety
///
/// The source has them.
unsafe fn values_from<'a, T>(
    source: &'a dyn Source<T>,
    start: usize,
    room: &'a mut [MaybeUninit<T>],
) -> &'a [T] {
    // SAFETY: the caller vouches for the values, and `fill` initialises them.
    unsafe {
        if let Some(first) = source.in_memory(start) {
            return from_raw_parts(first, room.len());
        }
        source.fill(start, room);
        room.assume_init_ref()
    }
}

/// Writes the total of each group of some values, computing a `tile` of them at a time.
///
/// # Safety
///
/// The source has those values.
unsafe fn combine_tiles<T: Copy>(
    range: Range<usize>,
    source: &dyn Source<T>,
    operator: &dyn Operator<T>,
    totals: &mut [MaybeUninit<T>],
    tile: &mut [MaybeUninit<T>],
) {
    if let Some(first) = source.in_memory(range.start) {
        // SAFETY: the caller vouches for the values.
        let values = unsafe { from_raw_parts(first, range.len()) };
        return operator.combine_groups(totals, values, size_of_val(values) > FIRST_CACHE_BYTES);
    }
    for (start, totals) in range.clone().step_by(TILE).zip(totals.chunks_mut(TILE / FAN)) {
        // SAFETY: the tile lies within the values.
        let values =
            unsafe { values_from(source, start, &mut tile[..TILE.min(range.end - start)]) };
        operator.combine_groups(totals, values, false);
    }
}

/// Goes up level by level, each of which takes its place in the room.
pub(crate) fn total_of<'a, T: Copy>(
    mut level: &'a [T],
    operator: &dyn Operator<T>,
    mut room: &'a mut [MaybeUninit<T>],
) -> Option<T> {
    while let [_, .., last] = *level {
        let shrinks_by = if has_chunks::<T>() { FAN } else { 2 };
        let (totals, rest) = room.split_at_mut(level.len().div_ceil(shrinks_by));
        if has_chunks::<T>() {
            operator.combine_groups(totals, level, false);
        } else {
            totals[totals.len() - 1].write(last);
            operator.combine_pairs(&mut totals[..level.len() / 2], &mut [], level);
        }
        // SAFETY: each group or pair has given a total, and an odd value has gone up.
        (level, room) = (unsafe { totals.assume_init_ref() }, rest);
    }
    level.first().copied()
}

/// Replaces each value by its inclusive prefix.
pub fn scan<T: Copy>(values: &mut [T], operator: &dyn Operator<T>) {
    with_room(2 * values.len(), |room| scan_level(values, operator, room));
}

fn scan_level<T: Copy>(values: &mut [T], operator: &dyn Operator<T>, room: &mut [MaybeUninit<T>]) {
    let [_, .., last] = *values else { return };
    let (len, pairs) = (values.len(), values.len() / 2);
    let (totals, room) = room.split_at_mut(pairs);
    let (lefts, room) = room.split_at_mut(len - pairs);
    lefts[len - pairs - 1].write(last);
    operator.combine_pairs(totals, &mut lefts[..pairs], values);
    // SAFETY: each pair has given a total and a left value, and an odd value is a left one too.
    let (totals, lefts) = unsafe { (totals.assume_init_mut(), lefts.assume_init_ref()) };
    scan_level(totals, operator, room);

    // The first value is its own prefix. Each pair's prefix ends the pair, and leads to the next value.
    if len.is_multiple_of(2) {
        values[len - 1] = totals[pairs - 1];
    }
    if len > 2 {
        // SAFETY: `spread` writes only initialised values.
        let later =
            unsafe { &mut *(std::ptr::from_mut(&mut values[1..]) as *mut [MaybeUninit<T>]) };
        operator.spread(later, totals, &lefts[1..]);
    }
}
