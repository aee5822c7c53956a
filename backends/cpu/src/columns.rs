//! The total of each column of a matrix, with the grouping of a vector of its elements.
//!
//! The tree's nodes are pieces of rows, so every loop runs along memory. A thread takes a strip of
//! the columns in a block of the rows, and the blocks' totals form a lower matrix.

use std::mem::MaybeUninit;
use std::ops::Range;

use crate::memory::{Scratch, Shared, tile_len};
use crate::{Panic, Source, Work, for_each_span};

/// A shorter row would take less time than the calls for it.
pub const SHORTEST_ROW_BYTES: usize = 64;
/// With so many pieces of work, the threads finish together.
const PIECES: usize = 64;
/// The lower matrix then has at most this share of the rows.
const LOWEST_BLOCK: usize = 64;

/// See [`loops::combine_rows`](crate::loops::combine_rows).
pub type CombineRows<'a, T> = dyn Fn(&mut [T], &[T]) + Sync + 'a;

/// A reduce of each column.
pub struct Columns<'a, T> {
    /// The elements, row after row.
    pub source: &'a dyn Source<T>,
    /// What combines those.
    pub combine: &'a CombineRows<'a, T>,
    /// The length of a row.
    pub width: usize,
}

// SAFETY: it copies each value.
unsafe impl<T: Copy + Sync> Source<T> for &[T] {
    unsafe fn fill(&self, start: usize, values: &mut [MaybeUninit<T>]) {
        values.write_copy_of_slice(&self[start..start + values.len()]);
    }

    fn in_memory(&self, start: usize) -> Option<*const T> {
        Some(self[start..].as_ptr())
    }
}

impl<T: Copy + Send + Sync> Columns<'_, T> {
    /// Writes a total for each column. The work is all elements, of which there are some.
    ///
    /// # Safety
    ///
    /// The source has them, and the output has room for a row.
    pub unsafe fn run(&self, work: &Work, output: *mut T) -> Result<(), Panic> {
        let (rows, strips) = (work.range.len() / self.width, self.width.div_ceil(tile_len::<T>()));
        let height = rows.div_ceil(PIECES.div_ceil(strips)).max(LOWEST_BLOCK).next_power_of_two();
        let blocks = rows.div_ceil(height);
        let mut lower = Vec::<T>::with_capacity(if blocks > 1 { blocks * self.width } else { 0 });
        let totals = Shared(if blocks > 1 { lower.as_mut_ptr() } else { output });

        let strip = tile_len::<T>().min(self.width);
        let cost = work.cost.saturating_mul((height.min(rows) * strip) as u64);
        for_each_span(&Work::new(0..blocks * strips, cost), &|pieces| {
            let mut spare = Scratch::new(height.ilog2() as usize * strip);
            for (block, first) in pieces.map(|piece| (piece / strips, piece % strips * strip)) {
                let (place, len) = (totals.at(block * self.width + first), self.width - first);
                let own = block * height..rows.min((block + 1) * height);
                // SAFETY: the piece lies within the source, and no other has its place.
                unsafe {
                    let place = std::slice::from_raw_parts_mut(place.cast(), len.min(strip));
                    self.total_of(own, first, place, spare.values());
                }
            }
            Ok(())
        })?;
        if blocks == 1 {
            return Ok(());
        }
        // SAFETY: the pieces have written all of the lower matrix.
        unsafe {
            lower.set_len(blocks * self.width);
            let columns = Columns { source: &lower.as_slice(), ..*self };
            columns.run(&Work::new(0..lower.len(), size_of::<T>() as u64), output)
        }
    }

    /// Of a strip, from the column `first` on. The source has the rows, and `spare` has a strip for each
    /// level of their tree.
    unsafe fn total_of<'t>(
        &self,
        rows: Range<usize>,
        first: usize,
        totals: &'t mut [MaybeUninit<T>],
        spare: &mut [MaybeUninit<T>],
    ) -> &'t mut [T] {
        // SAFETY: the caller vouches for the rows, and `fill` initialises the totals.
        unsafe {
            if rows.len() == 1 {
                self.source.fill(rows.start * self.width + first, totals);
                return totals.assume_init_mut();
            }
            let middle = rows.start + rows.len().next_power_of_two() / 2;
            let left = self.total_of(rows.start..middle, first, totals, spare);
            let (room, spare) = spare.split_at_mut(left.len());
            let right = match self.source.in_memory(middle * self.width + first) {
                Some(row) if middle + 1 == rows.end => std::slice::from_raw_parts(row, left.len()),
                _ => self.total_of(middle..rows.end, first, room, spare),
            };
            (self.combine)(left, right);
            left
        }
    }
}
