//! The product of two matrices, with the user's step in place of a multiply-add.
//!
//! The layers are those of Goto and van de Geijn, "Anatomy of high-performance matrix
//! multiplication" (2008), except that the left factor is not packed: a patch of totals stays in
//! registers, a few rows of the left factor in the first cache, and a packed block of the right
//! factor in the second. Each total takes its steps in order, so no size here changes a result.

use std::mem::MaybeUninit;
use std::ops::Range;

use multiversion::target::target_cfg_f;

use crate::loops::vectorised;
use crate::memory::{Scratch, prefetch};
use crate::{Panic, Work, for_each_span, threads};

/// With four vectors across, a patch takes 24 of AVX-512's 32 registers; with two, 12 of AVX2's 16.
const TALL: usize = 6;
/// A packed block is this many rows of `BLOCK_ROW_BYTES`: half of Zen 3's second-level cache.
const DEPTH: usize = 256;
const BLOCK_ROW_BYTES: usize = 1024;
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
        let width = 1 << (BLOCK_ROW_BYTES / size_of::<B>().max(1)).max(64).ilog2();
        let across = self.columns.div_ceil(width);
        let down =
            wanted.div_ceil(across).min((self.rows / FEWEST_ROWS).max(wanted.min(threads())));
        let height = self.rows.div_ceil(down).next_multiple_of(TALL);
        for_each_span(&work(across * self.rows.div_ceil(height)), &|span| {
            let mut packed =
                Scratch::new(self.depth.min(DEPTH) * width.min(self.columns.next_multiple_of(64)));
            for (top, side) in span.map(|block| (block / across * height, block % across * width)) {
                let (rows, columns) =
                    (top..self.rows.min(top + height), side..self.columns.min(side + width));
                // SAFETY: the blocks are disjoint, and lie within the output.
                unsafe { block(self, rows, columns, packed.values(), step()) };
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
        packed: &mut [MaybeUninit<B>],
        step: F,
    ) {
        const IS_WIDE: bool = target_cfg_f!(target_feature = "avx512f");
        // SAFETY: the caller vouches for the block.
        unsafe {
            if const { IS_WIDE && size_of::<U>() <= 4 } {
                product.block::<64>(rows, columns, packed, &step);
            } else if const { IS_WIDE && size_of::<U>() <= 8 } {
                product.block::<32>(rows, columns, packed, &step);
            } else if const { size_of::<U>() <= 4 } {
                product.block::<16>(rows, columns, packed, &step);
            } else if const { size_of::<U>() <= 32 } {
                product.block::<8>(rows, columns, packed, &step);
            } else {
                product.block::<1>(rows, columns, packed, &step);
            }
        }
    }
}

/// Beyond an edge, these repeat the last row or column, so that the step sees only real values.
impl<U: Copy, A: Copy, B: Copy> Product<U, A, B> {
    #[inline(always)]
    unsafe fn block<const WIDE: usize>(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
        packed: &mut [MaybeUninit<B>],
        step: &impl Fn(U, A, B) -> U,
    ) {
        let packed = packed.as_mut_ptr().cast::<[B; WIDE]>();
        for done in (0..self.depth.max(1)).step_by(DEPTH) {
            let steps = DEPTH.min(self.depth - done);
            // SAFETY: all places lie within their matrices, and a strip is packed before it is read.
            unsafe {
                for k in 0..steps {
                    for (number, side) in columns.clone().step_by(WIDE).enumerate() {
                        let row = read_row(self.right.at(done + k, side), columns.end - side);
                        packed.add(number * steps + k).write(row);
                    }
                }
                for top in rows.clone().step_by(TALL) {
                    for (number, side) in columns.clone().step_by(WIDE).enumerate() {
                        let strip = std::slice::from_raw_parts(packed.add(number * steps), steps);
                        self.patch(
                            top..rows.end.min(top + TALL),
                            side..columns.end,
                            done,
                            strip,
                            step,
                        );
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
        strip: &[[B; WIDE]],
        step: &impl Fn(U, A, B) -> U,
    ) {
        let row = |i: usize| (rows.start + i).min(rows.end - 1);
        // With a variable for each row, the compiler keeps them all in registers.
        macro_rules! for_rows {
            ($($i:literal $totals:ident)*) => {
                // SAFETY: the caller vouches for the patch.
                unsafe {
                    $(let mut $totals: [U; WIDE] = match self.initial.filter(|_| done == 0) {
                        Some(initial) => [initial; WIDE],
                        None => read_row(self.output.at(row($i), columns.start), columns.len()),
                    };)*
                    $(prefetch(self.output.at(row($i), columns.start + WIDE), WIDE);)*
                    let lefts = [$(self.left.at(row($i), done)),*];
                    for (k, rights) in strip.iter().enumerate() {$(
                        let left = *lefts[$i].add(k);
                        for j in 0..WIDE {
                            $totals[j] = step($totals[j], left, rights[j]);
                        }
                    )*}
                    $(write_row(self.output.at(row($i), columns.start), columns.len(), $totals);)*
                }
            };
        }
        for_rows!(0 first 1 second 2 third 3 fourth 4 fifth 5 sixth);
    }
}

#[inline(always)]
unsafe fn read_row<T: Copy, const WIDE: usize>(start: *const T, len: usize) -> [T; WIDE] {
    #[inline(never)]
    unsafe fn padded<T: Copy, const WIDE: usize>(start: *const T, len: usize) -> [T; WIDE] {
        // SAFETY: the row has `len` elements, and at least one.
        std::array::from_fn(|j| unsafe { *start.add(j.min(len - 1)) })
    }
    // SAFETY: as above.
    unsafe { if len >= WIDE { *start.cast() } else { padded(start, len) } }
}

#[inline(always)]
unsafe fn write_row<T: Copy, const WIDE: usize>(start: *mut T, len: usize, row: [T; WIDE]) {
    // SAFETY: the row has room for `len` elements.
    unsafe {
        if len >= WIDE {
            start.cast::<[T; WIDE]>().write(row);
        } else {
            start.copy_from_nonoverlapping(std::hint::black_box(row).as_ptr(), len);
        }
    }
}
