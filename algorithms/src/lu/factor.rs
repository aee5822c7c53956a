//! The recursive factorisation of Toledo and Gustavson, in which nearly all work is a matrix product.

use skel::ViewMut;
use skel::prelude::*;

use super::triangle::{Triangle, subtract_product, subtract_scaled};
use crate::{Error, Result, Task};

/// One thread factors this many columns, which stay in its cache.
const PANEL: usize = 16;

/// Swaps each entry with the one that is named for it, in order.
#[skeleton(segments)]
pub fn swap_entries<T: Real>(column: &mut [T], swaps: &[usize], first: usize) {
    for (row, &other) in swaps.iter().enumerate() {
        column.swap(row, other - first);
    }
}

#[device]
fn largest_at<T: Real>(column: &[T]) -> usize {
    let (mut largest, mut place) = (T::ZERO, 0);
    for (row, entry) in column.iter().enumerate() {
        if entry.abs() > largest {
            (largest, place) = (entry.abs(), row);
        }
    }
    place
}

/// Factors some columns of the given length, and gives the row and the value of each pivot.
#[skeleton(segments)]
fn factor_panel<T: Real>(panel: &mut [T], len: usize) -> [(usize, T); PANEL] {
    let mut pivots = [(0, T::ZERO); PANEL];
    for j in 0..panel.len() / len {
        let (finished, rest) = panel.split_at_mut(j * len);
        for (k, earlier) in finished.chunks_exact(len).enumerate() {
            let factor = rest[k];
            subtract_scaled(&mut rest[k + 1..len], factor, &earlier[k + 1..]);
        }
        let row = j + largest_at(&rest[j..len]);
        let pivot = rest[row];
        pivots[j] = (row, pivot);
        for column in panel.chunks_exact_mut(len) {
            column.swap(j, row);
        }
        for entry in &mut panel[j * len + j + 1..(j + 1) * len] {
            *entry /= pivot;
        }
    }
    pivots
}

struct Factorisation<'a, T> {
    task: Task<'a>,
    context: Context,
    len: usize,
    swaps: Vec<usize>,
    pivots: Vec<T>,
}

/// Each row of `columns` is a column of the matrix. Gives the swaps and the pivots.
pub fn in_place<T: Real>(task: Task, columns: &mut Matrix<T>) -> Result<(Vec<usize>, Vec<T>)> {
    let (context, len) = (columns.context().clone(), columns.rows());
    let mut work = Factorisation { task, context, len, swaps: Vec::new(), pivots: Vec::new() };
    work.factor(columns.view_mut(.., ..)?)?;
    Ok((work.swaps, work.pivots))
}

impl<T: Real> Factorisation<'_, T> {
    /// The block has the next columns, from the diagonal down.
    fn factor(&mut self, block: ViewMut<T, (usize, usize)>) -> Result<()> {
        if block.rows() <= PANEL {
            return self.panel(block);
        }
        let (first, half) = (self.swaps.len(), block.rows().next_power_of_two() / 2);
        let (mut left, mut right) = block.split_at_row(half)?;
        self.factor(left.view_mut(.., ..)?)?;
        self.swap_from(first, &mut right)?;

        let ((l11, mut l21), (mut u12, mut a22)) =
            (left.split_at_column(half)?, right.split_at_column(half)?);
        Triangle { is_upper: true, is_unit: true }
            .solve(u12.view_mut(.., ..)?, l11.view(.., ..)?)?;
        subtract_product::matrix_product_onto(&mut a22, u12.view(.., ..)?, l21.view(.., ..)?)?;
        self.factor(a22)?;
        self.swap_from(first + half, &mut l21)
    }

    fn swap_from(&self, first: usize, columns: &mut ViewMut<T, (usize, usize)>) -> Result<()> {
        Ok(swap_entries::segments(
            columns,
            &self.context.vector(self.swaps[first..].to_vec()),
            first,
        )?)
    }

    fn panel(&mut self, mut block: ViewMut<T, (usize, usize)>) -> Result<()> {
        let (first, width, len) = (self.swaps.len(), block.rows(), block.columns());
        if width == 0 {
            return Ok(());
        }
        let mut panel = block.view(.., ..)?.eval()?.reshape(1, width * len)?;
        for (row, pivot) in factor_panel::segments(&mut panel, len)?.get(0)?.into_iter().take(width)
        {
            if pivot == T::ZERO {
                return Err(Error::Singular { column: self.swaps.len(), rcond: 0.0 });
            }
            self.swaps.push(first + row);
            self.pivots.push(pivot);
        }
        panel.reshape(width, len)?.view(.., ..)?.eval_into(&mut block)?;
        self.task.report(self.swaps.len() as f64 / self.len as f64)
    }
}
