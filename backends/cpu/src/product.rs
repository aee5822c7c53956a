//! The product of two matrices, with the user's step in place of a multiply-add.
//!
//! The layers are those of Goto and van de Geijn, "Anatomy of high-performance matrix
//! multiplication" (2008): a patch of totals stays in registers, a few rows of the left factor in the
//! first cache, and a packed block of the right factor in the second. Each total takes its steps in
//! order, so no size here changes a result.

use std::array::from_fn;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use multiversion::target::target_cfg_f;

use crate::loops::vectorised;
use crate::memory::{Scratch, prefetch};
use crate::{Panic, Work, for_each_span, threads};

/// With four vectors across, a patch takes 24 of AVX-512's 32 registers; with two, 12 of AVX2's 16.
const TALL: usize = 6;
/// A packed block is this many rows of `BLOCK_ROW_BYTES`, which is half of the second-level cache: that has
/// 512 KiB on Zen 3, and twice as much or more beside AVX-512.
const DEPTH: usize = 256;
const WIDE_DEPTH: usize = 512;
const BLOCK_ROW_BYTES: usize = 1024;
/// Rows that are a power of two apart share their sets of the cache, so those that are read this often are copied.
const STRIPS_FOR_A_COPY: usize = 8;
/// Packing asks for the row that is this far ahead, since each lies on a page of its own.
const ROWS_AHEAD: usize = 4;
/// Up to this many columns, each is a strip by itself.
const FEW_COLUMNS: usize = 3;
/// Up to this many rows, packing would take longer than the steps.
const FEW_ROWS: usize = 2;
const BLOCKS_FOR_A_THREAD: usize = 4;
/// Each block packs the right factor anew, which takes as long as a dozen of its rows.
const FEWEST_ROWS: usize = 128;

/// A matrix in memory.
#[derive(Clone, Copy, Debug)]
pub struct Strided<T> {
    /// Its first element.
    pub start: *mut T,
    /// The distance between its rows.
    pub stride: usize,
}

// SAFETY: threads read the factors, and write disjoint blocks of the output.
unsafe impl<T: Send + Sync> Sync for Strided<T> {}

impl<T> Strided<T> {
    #[inline(always)]
    fn at(&self, row: usize, column: usize) -> *mut T {
        self.start.wrapping_add(row * self.stride + column)
    }
}

/// A product to compute.
#[derive(Debug)]
pub struct Product<U, A, B> {
    /// It has `rows` and `columns`.
    pub output: Strided<U>,
    /// It has `rows`, and `depth` columns.
    pub left: Strided<A>,
    /// It has `depth` rows, and `columns`.
    pub right: Strided<B>,
    /// See the matrices.
    pub rows: usize,
    /// See the matrices.
    pub columns: usize,
    /// See the matrices.
    pub depth: usize,
    /// What each total starts from, if not from the output's value.
    pub initial: Option<U>,
}

impl<U: Copy + Send + Sync, A: Copy + Send + Sync, B: Copy + Send + Sync> Product<U, A, B> {
    /// Computes it. `step` makes the function for a thread, which takes about `cost` operations.
    ///
    /// # Safety
    ///
    /// The matrices are as described, and nothing else uses the output.
    pub unsafe fn run<F: Fn(U, A, B) -> U>(
        &self,
        cost: u64,
        step: impl Fn() -> F + Sync,
    ) -> Result<(), Panic> {
        // Vectors and registers make a step far cheaper than other operations.
        let work = |count: usize| {
            Work::new(
                0..count,
                cost.saturating_mul(
                    (self.rows * self.columns / count).saturating_mul(self.depth + 16) as u64,
                ) / 4,
            )
        };
        let wanted =
            (threads() * BLOCKS_FOR_A_THREAD).min(work(self.rows).worthwhile_threads()).max(1);
        let row_bytes = BLOCK_ROW_BYTES * if self.rows <= FEW_ROWS { 4 } else { 1 };
        let width = 1 << (row_bytes / size_of::<B>().max(1)).max(64).ilog2();
        let across = self.columns.div_ceil(width);
        let down =
            wanted.div_ceil(across).min((self.rows / FEWEST_ROWS).max(wanted.min(threads())));
        let height = self.rows.div_ceil(down).next_multiple_of(TALL);
        for_each_span(&work(across * self.rows.div_ceil(height)), &|span| {
            for (top, side) in span.map(|block| (block / across * height, block % across * width)) {
                let (rows, columns) =
                    (top..self.rows.min(top + height), side..self.columns.min(side + width));
                // SAFETY: the blocks are disjoint, and lie within the output.
                unsafe { block(self, rows, columns, step()) };
            }
            Ok(())
        })
    }
}

vectorised! {
    unsafe fn block<U: Copy, A: Copy, B: Copy, F: Fn(U, A, B) -> U>(
        product: &Product<U, A, B>,
        rows: Range<usize>,
        columns: Range<usize>,
        step: F,
    ) {
        const IS_WIDE: bool = target_cfg_f!(target_feature = "avx512f");
        let (depth, len) = (if IS_WIDE { WIDE_DEPTH } else { DEPTH }, columns.len());
        let fills = |wide: usize| 4 * len.next_multiple_of(16) > 3 * len.next_multiple_of(wide);
        // SAFETY: the caller vouches for the block.
        unsafe {
            if product.rows <= FEW_ROWS && len > FEW_COLUMNS {
                product.unpacked(rows, columns, &step);
            } else if const { size_of::<U>() > 32 } || len <= FEW_COLUMNS {
                product.block::<1>(rows, columns, depth * (16 / len).max(1), &step);
            } else if const { IS_WIDE && size_of::<U>() <= 4 } && fills(64) {
                product.block::<64>(rows, columns, depth, &step);
            } else if const { IS_WIDE && size_of::<U>() <= 8 } && fills(32) {
                product.block::<32>(rows, columns, depth, &step);
            } else if const { size_of::<U>() <= if IS_WIDE { 8 } else { 4 } } {
                product.block::<16>(rows, columns, depth, &step);
            } else {
                product.block::<8>(rows, columns, depth, &step);
            }
        }
    }
}

/// Beyond an edge, these repeat the last row or column, so that the step sees only real values.
impl<U: Copy, A: Copy, B: Copy> Product<U, A, B> {
    /// Takes the rows of the right factor where they are, four at a time.
    #[inline(always)]
    unsafe fn unpacked(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
        step: &impl Fn(U, A, B) -> U,
    ) {
        // SAFETY: all places lie within their matrices, and a total is written before it is read.
        unsafe {
            let totals = |row| self.output.at(row, columns.start);
            let right = |k| from_raw_parts(self.right.at(k, columns.start), columns.len());
            if let Some(initial) = self.initial {
                rows.clone().for_each(|row| {
                    (0..columns.len()).for_each(|j| totals(row).add(j).write(initial))
                });
            }
            for k in (0..self.depth).step_by(4) {
                for row in rows.clone() {
                    let totals = from_raw_parts_mut(totals(row), columns.len());
                    if k + 4 <= self.depth {
                        take_steps::<_, _, _, 4>(
                            totals,
                            *self.left.at(row, k).cast(),
                            from_fn(|i| right(k + i)),
                            step,
                        );
                        continue;
                    }
                    for k in k..self.depth {
                        take_steps(totals, [*self.left.at(row, k)], [right(k)], step);
                    }
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn block<const WIDE: usize>(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
        depth: usize,
        step: &impl Fn(U, A, B) -> U,
    ) {
        let (strips, most) = (columns.len().div_ceil(WIDE), depth.min(self.depth));
        let (copies, spacing) = (strips >= STRIPS_FOR_A_COPY, most + 16);
        let mut rooms = (
            Scratch::<[B; WIDE]>::new(strips * most),
            copies.then(|| Scratch::<A>::new(TALL * spacing)),
        );
        let packed = rooms.0.values().as_mut_ptr().cast::<[B; WIDE]>();
        let copy = rooms.1.as_mut().map(|room| room.values().as_mut_ptr().cast::<A>());
        for done in (0..self.depth.max(1)).step_by(depth) {
            let steps = depth.min(self.depth - done);
            // SAFETY: all places lie within their matrices, and what is packed or copied is read only then.
            unsafe {
                for k in 0..steps {
                    prefetch(self.right.at(done + k + ROWS_AHEAD, columns.start), columns.len());
                    for (number, side) in columns.clone().step_by(WIDE).enumerate() {
                        let row = read_row(self.right.at(done + k, side), columns.end - side);
                        packed.add(number * steps + k).write(row);
                    }
                }
                for top in rows.clone().step_by(TALL) {
                    let own = top..rows.end.min(top + TALL);
                    let mut lefts: [_; TALL] =
                        from_fn(|i| self.left.at((top + i).min(own.end - 1), done));
                    for (i, left) in lefts.iter_mut().enumerate() {
                        prefetch(self.output.at(top + TALL + i, columns.start), WIDE);
                        if let Some(copy) = copy.filter(|_| steps > 0) {
                            copy.add(i * spacing).copy_from_nonoverlapping(*left, steps);
                            *left = copy.add(i * spacing);
                        }
                    }
                    for (number, side) in columns.clone().step_by(WIDE).enumerate() {
                        let strip = from_raw_parts(packed.add(number * steps), steps);
                        self.patch(own.clone(), side..columns.end, done, (lefts, strip), step);
                    }
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn patch<const WIDE: usize>(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
        done: usize,
        (lefts, strip): ([*mut A; TALL], &[[B; WIDE]]),
        step: &impl Fn(U, A, B) -> U,
    ) {
        let place = |i: usize| self.output.at((rows.start + i).min(rows.end - 1), columns.start);
        let (initial, len) = (self.initial.filter(|_| done == 0), columns.len());
        // The totals of an edge pass through here. If anything else saw them, they would not stay in registers.
        let mut edge = MaybeUninit::<[[U; WIDE]; TALL]>::uninit();
        let edge = edge.as_mut_ptr().cast::<[U; WIDE]>();
        let places: [*mut [U; WIDE]; TALL] =
            from_fn(|i| if len < WIDE { edge.wrapping_add(i) } else { place(i).cast() });
        // With a variable for each row, the compiler keeps them all in registers.
        macro_rules! for_rows {
            ($($i:literal $totals:ident)*) => {
                // SAFETY: the caller vouches for the patch.
                unsafe {
                    if len < WIDE && initial.is_none() {
                        (0..TALL).for_each(|i| places[i].write(read_row(place(i), len)));
                    }
                    $(let mut $totals: [U; WIDE] = match initial {
                        Some(initial) => [initial; WIDE],
                        None => *places[$i],
                    };)*
                    $(prefetch(place($i).wrapping_add(WIDE), WIDE);)*
                    for (k, rights) in strip.iter().enumerate() {$(
                        let left = *lefts[$i].add(k);
                        for j in 0..WIDE {
                            $totals[j] = step($totals[j], left, rights[j]);
                        }
                    )*}
                    $(places[$i].write($totals);)*
                    if len < WIDE {
                        (0..TALL).for_each(|i| place(i).copy_from_nonoverlapping(places[i].cast(), len));
                    }
                }
            };
        }
        for_rows!(0 first 1 second 2 third 3 fourth 4 fifth 5 sixth);
    }
}

#[inline(always)]
pub fn take_steps<U: Copy, A: Copy, B: Copy, const STEPS: usize>(
    totals: &mut [U],
    lefts: [A; STEPS],
    rights: [&[B]; STEPS],
    step: &impl Fn(U, A, B) -> U,
) {
    let rights = rights.map(|row| &row[..totals.len()]);
    for (j, total) in totals.iter_mut().enumerate() {
        for k in 0..STEPS {
            *total = step(*total, lefts[k], rights[k][j]);
        }
    }
}

#[inline(always)]
unsafe fn read_row<T: Copy, const WIDE: usize>(start: *const T, len: usize) -> [T; WIDE] {
    #[inline(never)]
    unsafe fn padded<T: Copy, const WIDE: usize>(start: *const T, len: usize) -> [T; WIDE] {
        // SAFETY: the row has `len` elements, and at least one.
        from_fn(|j| unsafe { *start.add(j.min(len - 1)) })
    }
    // SAFETY: as above.
    unsafe { if len >= WIDE { *start.cast() } else { padded(start, len) } }
}
