//! The CPU back end: the user's function, inlined into loops over cache-sized tiles.
//!
//! Only [`loops`] is compiled for each function, once for each set of vector instructions. The
//! rest reaches those loops through [`Source`], [`Operator`] and [`Fused`], a tile at a time.

mod bins;
mod buckets;
mod columns;
mod deliver;
mod eliminate;
mod forest;
pub mod loops;
mod map;
mod memory;
mod merge;
mod offers;
mod panics;
mod product;
mod reduce;
mod scan;
mod segments;
mod shares;
pub mod short;
mod sort;
mod stack;
mod tree;
mod tree_loops;
mod workers;

use std::mem::MaybeUninit;

pub use bins::{BLOCKS_IN_TURNS, BinOperator, Binning};
pub use buckets::Buckets;
pub use columns::{Columns, CombineRows, SHORTEST_ROW_BYTES};
pub use deliver::{Waiting, deliver, room_to_deliver};
pub use eliminate::{Arithmetic, eliminate};
pub use forest::{Block, Forest};
pub use map::{for_each_span, map};
pub use memory::{STREAMING_BYTES, Shared, prefetch, read_ahead, tile_len};
pub use merge::merge;
pub use offers::{Job, with_offers};
pub use panics::{Panic, catch};
pub use product::{Product, Strided};
pub use reduce::reduce;
pub use scan::{Prefix, scan};
pub use segments::{Cuts, Segments};
pub use sort::{sort, sort_each, sort_segments};
pub use stack::{MOST_VARIABLES, needs_large_stack, with_stack_for};
pub use workers::{Work, join, threads};

/// Gives a value for each index.
///
/// # Safety
///
/// `fill` initialises all of `values`, unless it panics, and `in_memory` points to the same.
pub unsafe trait Source<T>: Sync {
    /// Writes the values from `start` on.
    ///
    /// # Safety
    ///
    /// The source has a value at each of those indices.
    unsafe fn fill(&self, start: usize, values: &mut [MaybeUninit<T>]);

    /// Where the value at `start` is, if the values are in memory already.
    fn in_memory(&self, start: usize) -> Option<*const T>;
}

/// A source and an operator in one loop, so that the values stay in registers.
///
/// # Safety
///
/// It does what [`loops::fill_groups`] does.
pub unsafe trait Fused<T>: Sync {
    /// Writes the totals of the groups from `start` on. It is only called if [`loops::has_chunks`].
    ///
    /// # Safety
    ///
    /// The source has their values.
    unsafe fn fill_groups(&self, start: usize, totals: &mut [MaybeUninit<T>], reads_ahead: bool);
}

/// An associative operator, with the loops of [`loops`] compiled for it.
///
/// # Safety
///
/// Each method does what its namesake in [`loops`] does.
pub unsafe trait Operator<T>: Sync {
    /// See [`loops::combine_pairs`].
    fn combine_pairs(
        &self,
        totals: &mut [MaybeUninit<T>],
        lefts: &mut [MaybeUninit<T>],
        blocks: &[T],
    );

    /// See [`loops::combine_groups`]. It is only called if [`loops::has_chunks`].
    fn combine_groups(&self, totals: &mut [MaybeUninit<T>], blocks: &[T], reads_ahead: bool);

    /// See [`loops::spread`].
    fn spread(&self, children: &mut [MaybeUninit<T>], parents: &[T], lefts: &[T]);

    /// Combines two values. Going through the loop gets `mul_add` its instruction.
    fn combine(&self, left: T, right: T) -> T {
        let mut total = [MaybeUninit::uninit()];
        self.combine_pairs(&mut total, &mut [], &[left, right]);
        let [total] = total;
        // SAFETY: the one pair has given one total.
        unsafe { total.assume_init() }
    }
}
