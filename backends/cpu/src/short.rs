//! Reduce, scan and filter of a few values, with their working memory on the stack.
//!
//! The tree is that of [`Forest`](crate::Forest), built a level at a time: a value without a
//! neighbour goes up as it is.

use std::mem::MaybeUninit;

use crate::loops::{CHUNK, FAN, has_chunks};
use crate::{Operator, Source};

const ROOM_BYTES: usize = 32 << 10;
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

fn goes_by_tiles<T>(len: usize) -> bool {
    has_chunks::<T>() && len > TILE
}

fn room_to_reduce<T>(len: usize) -> usize {
    // Rounding up adds a value on each level.
    let with_levels = |len: usize| 2 * len + len.max(1).ilog2() as usize;
    if goes_by_tiles::<T>(len) {
        with_levels(len.div_ceil(FAN)) + TILE + CHUNK
    } else {
        with_levels(len)
    }
}

/// The total of the first `len` values, of which there is at least one.
///
/// # Safety
///
/// The source has them.
pub unsafe fn reduce<T: Copy>(len: usize, source: &dyn Source<T>, operator: &dyn Operator<T>) -> T {
    with_room(room_to_reduce::<T>(len), |room| {
        let by_tiles = goes_by_tiles::<T>(len);
        let (level, room) = room.split_at_mut(if by_tiles { len.div_ceil(FAN) } else { len });
        // SAFETY: the caller vouches for the values.
        let level = unsafe {
            match by_tiles {
                true => totals_of_tiles(len, source, operator, level, room),
                false => values_from(source, 0, level),
            }
        };
        reduce_levels(level, u32::MAX, operator, room)[0]
    })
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
            return std::slice::from_raw_parts(first, room.len());
        }
        source.fill(start, room);
        room.assume_init_ref()
    }
}

/// The total of every [`FAN`] values.
///
/// # Safety
///
/// The source has `len` values, and there is a place for each of their totals.
unsafe fn totals_of_tiles<'a, T: Copy>(
    len: usize,
    source: &dyn Source<T>,
    operator: &dyn Operator<T>,
    totals: &'a mut [MaybeUninit<T>],
    room: &mut [MaybeUninit<T>],
) -> &'a [T] {
    let (tile, room) = room.split_at_mut(TILE);
    for (start, totals) in (0..len).step_by(TILE).zip(totals.chunks_mut(TILE / FAN)) {
        // SAFETY: the tile lies within the values.
        let values = unsafe { values_from(source, start, &mut tile[..TILE.min(len - start)]) };
        let (chunks, rest) = values.split_at(values.len() / CHUNK * CHUNK);
        let (of_chunks, of_the_rest) = totals.split_at_mut(chunks.len() / FAN);
        operator.combine_chunks(of_chunks, chunks, false);
        of_the_rest.write_copy_of_slice(reduce_levels(rest, FAN.ilog2(), operator, room));
    }
    // SAFETY: each tile has written its own.
    unsafe { totals.assume_init_ref() }
}

/// Goes up by this many levels, or until one value is left.
fn reduce_levels<'a, T: Copy>(
    mut level: &'a [T],
    levels: u32,
    operator: &dyn Operator<T>,
    mut room: &'a mut [MaybeUninit<T>],
) -> &'a [T] {
    for _ in 0..levels {
        let [_, .., last] = *level else { break };
        let (totals, rest) = room.split_at_mut(level.len().div_ceil(2));
        totals[totals.len() - 1].write(last);
        operator.combine_pairs(&mut totals[..level.len() / 2], &mut [], level);
        // SAFETY: each pair has given a total, and an odd value has gone up.
        (level, room) = (unsafe { totals.assume_init_ref() }, rest);
    }
    level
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
