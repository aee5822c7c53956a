//! The pairwise tree over one block.
//!
//! A level of `width` totals is stored at `[width..2 * width]`. Each tile climbs only a few levels,
//! and the tiles' results then climb together, so that nearly every loop fills its vectors.

use std::mem::MaybeUninit;
use std::ops::Range;

use crate::loops::{CHUNK, FAN, has_chunks};
use crate::memory::{STREAMING_BYTES, Scratch, tile_len};
use crate::short::total_of;
use crate::{Block, Fused, Operator, Source, Work};

/// A scan's left blocks of this many tiles fit in the second-level cache.
const TILES: usize = 32;

/// The length of the largest block.
pub fn block_len<T>() -> usize {
    TILES * tile_len::<T>()
}

/// The working memory of one thread.
pub struct Tree<'a, T> {
    operator: &'a dyn Operator<T>,
    /// The source that it will be given, with the operator.
    pub fused: Option<&'a dyn Fused<T>>,
    /// Whether the values need no prefetching, which `fill` would do.
    is_cached: bool,
    lower: Scratch<T>,
    upper: Scratch<T>,
}

/// The length of a block's tiles, and how many totals each leaves.
fn tiling<T>(len: usize) -> (usize, usize) {
    let tile = tile_len::<T>().min(len);
    (tile, (tile / FAN).max(1))
}

/// The left blocks of each tile, and those of the levels above. All are empty in a reduce.
type Lefts<'a, T> = &'a mut [MaybeUninit<T>];

impl<'a, T: Copy> Tree<'a, T> {
    /// For blocks of up to `len` elements.
    pub fn new(operator: &'a dyn Operator<T>, work: &Work, len: usize) -> Self {
        let (tile, kept) = tiling::<T>(len);
        Tree {
            operator,
            fused: None,
            is_cached: work.range.len().saturating_mul(size_of::<T>()) < STREAMING_BYTES,
            lower: Scratch::new(2 * tile + 1),
            upper: Scratch::new(2 * len / tile * kept + 1),
        }
    }

    /// Reduces a block. For `descend`, pass `lefts` of twice its length; and else none.
    ///
    /// # Safety
    ///
    /// The source has the block's values.
    pub unsafe fn reduce_block(
        &mut self,
        block: Range<usize>,
        source: &dyn Source<T>,
        lefts: Lefts<T>,
    ) -> Block<T> {
        let (tile, kept) = tiling::<T>(block.len());
        let (width, (tile_lefts, upper_lefts)) =
            (block.len() / tile * kept, lefts.split_at_mut(lefts.len() / 2));
        let (levels, totals) = self.upper.values()[..2 * width].split_at_mut(width);
        let in_chunks = has_chunks::<T>() && tile_lefts.is_empty() && tile >= CHUNK;
        let stored = source.in_memory(block.start).filter(|_| self.is_cached || in_chunks);
        // SAFETY: the source has the block's values.
        let stored = stored.map(|start| unsafe { std::slice::from_raw_parts(start, block.len()) });
        if let Some(values) = stored.filter(|_| in_chunks) {
            self.operator.combine_groups(totals, values, true);
        } else if let Some(fused) = self.fused.filter(|_| in_chunks) {
            // SAFETY: as above.
            unsafe { fused.fill_groups(block.start, totals, !self.is_cached) };
        } else {
            // With shorter tiles, the prefetches of `fill` overlap with the combining.
            let (tile, kept) =
                if in_chunks && !self.is_cached { (CHUNK, CHUNK / FAN) } else { (tile, kept) };
            let (levels, room) = self.lower.values()[..2 * tile].split_at_mut(tile);
            let mut tile_lefts = tile_lefts.chunks_mut(tile);
            for (done, totals) in (0..).step_by(tile).zip(totals.chunks_mut(kept)) {
                let values = match stored {
                    Some(values) => &values[done..done + tile],
                    // SAFETY: the tile lies within the block, and `fill` initialises it.
                    None => unsafe {
                        source.fill(block.start + done, room);
                        room.assume_init_ref()
                    },
                };
                if in_chunks {
                    self.operator.combine_groups(totals, values, false);
                } else {
                    let lefts = tile_lefts.next().unwrap_or_default();
                    totals.write_copy_of_slice(up(self.operator, values, kept, levels, lefts));
                }
            }
        }
        // SAFETY: each tile has written its totals.
        let totals = unsafe { totals.assume_init_ref() };
        let total = match in_chunks {
            true => total_of(totals, self.operator, levels).expect("a block has values"),
            false => up(self.operator, totals, 1, levels, upper_lefts)[0],
        };
        Block { start: block.start, level: block.len().ilog2(), total }
    }

    /// Calls `emit` with each tile's first index, and the prefixes before each of its elements and
    /// after its last. `ends` are those before and after the block.
    ///
    /// # Safety
    ///
    /// `reduce_block` has filled `lefts` for this block.
    pub unsafe fn descend(
        &mut self,
        block: Range<usize>,
        lefts: &[MaybeUninit<T>],
        ends: [T; 2],
        mut emit: impl FnMut(usize, &[MaybeUninit<T>]),
    ) {
        let (tile, kept) = tiling::<T>(block.len());
        let (lower, upper, width) =
            (self.lower.values(), self.upper.values(), block.len() / tile * kept);
        let (tile_lefts, upper_lefts) = lefts.split_at(block.len());
        upper[1].write(ends[0]);
        upper[2 * width].write(ends[1]);
        // SAFETY: each call finds its first level written, and `reduce_block` has kept the left blocks.
        unsafe {
            down(self.operator, &mut upper[..2 * width], 1, upper_lefts, block.start == 0);
            for (number, lefts) in tile_lefts.chunks(tile).enumerate() {
                let (start, prefixes) =
                    (block.start + number * tile, &upper[width + number * kept..]);
                lower[kept..2 * kept].copy_from_slice(&prefixes[..kept]);
                lower[2 * tile] = prefixes[kept];
                down(self.operator, &mut lower[..2 * tile], kept, lefts, start == 0);
                emit(start, &lower[tile..=2 * tile]);
            }
        }
    }
}

/// Combines pairs until `kept` totals are left.
fn up<'a, T: Copy>(
    operator: &dyn Operator<T>,
    mut blocks: &'a [T],
    kept: usize,
    mut levels: &'a mut [MaybeUninit<T>],
    lefts: Lefts<T>,
) -> &'a [T] {
    while blocks.len() > kept {
        let width = blocks.len() / 2;
        let (above, totals) = levels.split_at_mut(width);
        operator.combine_pairs(totals, lefts.get_mut(width..2 * width).unwrap_or_default(), blocks);
        // SAFETY: each pair has given a total.
        (levels, blocks) = (above, unsafe { totals.assume_init_ref() });
    }
    blocks
}

/// Spreads the level of `width` prefixes down to the last. If the first prefix `is_empty`, nothing
/// is combined with it.
///
/// # Safety
///
/// That level is initialised, and so are the left blocks from there on.
unsafe fn down<T: Copy>(
    operator: &dyn Operator<T>,
    prefixes: &mut [MaybeUninit<T>],
    mut width: usize,
    lefts: &[MaybeUninit<T>],
    is_empty: bool,
) {
    while 2 * width < prefixes.len() {
        let (parents, children) = prefixes[width..4 * width].split_at_mut(width);
        // SAFETY: each level is initialised before the one below reads it.
        let (parents, lefts) =
            unsafe { (parents.assume_init_ref(), lefts[width..2 * width].assume_init_ref()) };
        if is_empty {
            children[..2].write_copy_of_slice(&[parents[0], lefts[0]]);
        }
        let from = usize::from(is_empty);
        operator.spread(&mut children[2 * from..], &parents[from..], &lefts[from..]);
        width *= 2;
    }
}
