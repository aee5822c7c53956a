//! The factorisation, a block of columns at a time. Nearly all of its work is a matrix product.
//!
//! A block is factored recursively, as Toledo and Gustavson do, down to panels that skel eliminates. Each entry
//! takes its steps in the same order however the columns are cut, so the bits do not depend on that.

use std::ops::Range;

use skel::prelude::*;
use skel::{Elimination, Field, Key, View, ViewMut};

use super::columns::{Columns, Deal};
use super::entry::{quotient, rough_magnitude, subtract_product};
use super::triangle::{Rows, Triangle};
use crate::task::queued;
use crate::{Result, Task};

type Grid = (usize, usize);

/// The columns that are eliminated at once. They stay in a CPU's cache.
const PANEL: usize = 16;
/// Lᵀ.
const LOWER: Triangle = Triangle { is_upper: true, is_unit: true };

#[derive(Clone, Copy, Element)]
struct PartialPivoting;

#[device]
impl<T: Field> Elimination<T> for PartialPivoting {
    /// Devices differ in the bits of a NaN.
    fn weight(&self, entry: T) -> u64 {
        let (size, zero) = (rough_magnitude(entry), <T::Real as Real>::ZERO);
        (if size > zero { size } else { zero }).sort_key()
    }

    fn multiplier(&self, entry: T, pivot: T) -> T {
        quotient(entry, pivot)
    }

    fn subtract(&self, entry: T, lead: T, multiplier: T) -> T {
        subtract_product(entry, lead, multiplier)
    }
}

/// The row that row k was swapped with. Each of the swaps counts from the first row of its panel.
#[device]
pub fn partner(k: usize, swaps: &[usize]) -> usize {
    k / PANEL * PANEL + swaps[k]
}

/// Makes the swaps in order, from one of them on.
#[skeleton(segments)]
pub fn swap_entries<T: Field>(column: &mut [T], swaps: &[usize], first: usize) {
    for k in first..swaps.len() {
        column.swap(k, partner(k, swaps));
    }
}

/// The first swap for a column: none if it is in the panel, which has had them.
#[skeleton(map)]
fn unless_in_panel(column: usize, first: usize) -> usize {
    if column / PANEL == first / PANEL { usize::MAX } else { 0 }
}

#[skeleton(map)]
fn unless_finished(is_later: bool) -> usize {
    if is_later { 0 } else { usize::MAX }
}

#[skeleton(map)]
fn after_its_block(column: usize, deal: Deal) -> usize {
    deal.end_of_block(column)
}

#[skeleton(map)]
fn is_from(column: usize, first: usize) -> bool {
    column >= first
}

/// One block of columns, from the diagonal down.
struct Block<'a, T> {
    task: Task<'a>,
    columns: ViewMut<'a, T, Grid>,
    swaps: ViewMut<'a, usize, usize>,
}

impl<T: Field> Block<'_, T> {
    /// Gives a copy of the result, for the columns that follow.
    fn factor(mut self) -> Result<Matrix<T>> {
        self.factor_part(0..self.columns.rows())?;
        Ok(self.columns.view(.., ..)?.eval()?)
    }

    fn factor_part(&mut self, Range { start, end }: Range<usize>) -> Result<()> {
        if end - start <= PANEL {
            return self.factor_panel(start..end);
        }
        let half = (end - start).next_power_of_two() / 2;
        self.factor_part(start..start + half)?;
        let (left, right) = self.columns.view_mut(start..end, start..)?.split_at_row(half)?;
        LOWER.advance(Rows::all(right), left.view(.., ..)?)?;
        self.factor_part(start + half..end)
    }

    fn factor_panel(&mut self, panel: Range<usize>) -> Result<()> {
        let (first, width) = (panel.start, self.columns.rows());
        self.columns
            .view_mut(panel.clone(), first..)?
            .eliminate(PartialPivoting, &mut self.swaps.view_mut(panel.clone())?)?;
        swap_entries::segments(
            &mut self.columns.view_mut(.., first..)?,
            self.swaps.view(panel.clone())?,
            unless_in_panel::map(self.task.context.indices(width), first),
        )?;
        self.task.report(panel.end as f64 / width as f64)
    }
}

/// Takes later columns through the swaps and the factors of a block.
fn update<T: Field>(
    mut later: Rows<T>,
    swaps: View<usize, usize>,
    factors: &Matrix<T>,
) -> Result<()> {
    match later.flags {
        Some(flags) => {
            swap_entries::segments(&mut later.block, swaps, unless_finished::map(flags))?
        }
        None => swap_entries::segments(&mut later.block, swaps, 0)?,
    }
    LOWER.advance(later, factors.view(.., ..)?)
}

struct Factorisation<'a, T: Element> {
    task: Task<'a>,
    columns: &'a mut Columns<T>,
    swaps: Vector<usize>,
}

impl<T: Field> Factorisation<'_, T> {
    /// Factors a block, once the factors of the one before have been applied to it and to all later ones.
    fn advance(&mut self, block: Range<usize>, before: Option<Matrix<T>>) -> Result<Matrix<T>> {
        let Columns { rows, deal, numbers } = &mut *self.columns;
        let task = self
            .task
            .stage(block.start as f64 / deal.len as f64..block.end as f64 / deal.len as f64);
        let width = before.as_ref().map_or(0, Matrix::rows);
        let (first, own) = (block.start - width, deal.rows_of(&block));
        let (earlier_swaps, swaps) = self.swaps.view_mut(first..block.end)?.split_at(width)?;
        let earlier_swaps = earlier_swaps.view(..)?;
        match &before {
            None => {}
            // The block has little work to share out, so the later ones are updated beside it.
            Some(factors) if deal.is_one_pile() => {
                let (mut next, later) =
                    rows.view_mut(own.start.., first..)?.split_at_row(own.len())?;
                let look_ahead = || {
                    update(Rows::all(next.view_mut(.., ..)?), earlier_swaps, factors)?;
                    Block { task, columns: next.view_mut(.., width..)?, swaps }.factor()
                };
                let (found, updated) = task
                    .context
                    .join(look_ahead, || update(Rows::all(later), earlier_swaps, factors));
                return updated.and(found);
            }
            Some(factors) => {
                let flags = is_from::map(&*numbers, block.start).eval()?;
                let (ranges, flags) = (deal.rows_from(block.start), Some(&flags));
                update(
                    Rows { block: rows.view_mut(.., first..)?, ranges, flags },
                    earlier_swaps,
                    factors,
                )?;
            }
        }
        Block { task, columns: rows.view_mut(own, block.start..)?, swaps }.factor()
    }
}

/// Gives the swaps. After a pivot of zero, the factors mean nothing.
pub fn in_place<T: Field>(task: Task, columns: &mut Columns<T>) -> Result<Vector<usize>> {
    let (ctx, deal) = (columns.context().clone(), columns.deal);
    let mut work =
        Factorisation { task: task.on(&ctx), columns, swaps: ctx.vector_filled(deal.len, 0)? };
    deal.blocks()
        .try_fold(None, |before, block| queued(&ctx, || work.advance(block, before).map(Some)))?;
    let Factorisation { columns: Columns { rows, numbers, .. }, swaps, .. } = work;
    swap_entries::segments(rows, &swaps, after_its_block::map(&*numbers, deal))?;
    Ok(swaps)
}
