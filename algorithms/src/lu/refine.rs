//! Iterative refinement: solve for the residual, and add the result.

use skel::prelude::*;
use skel::random::Rng;

use super::norms::{largest_in_each_row, largest_row_sum, worst};
use super::triangle::subtract_product;
use super::{Lu, check_finite, check_sides, check_square};
use crate::convert::convert;
use crate::error::invalid;
use crate::repeat::repeat;
use crate::{Error, Result, Task, ToMatrix};

const MOST_STEPS: usize = 30;
/// A mixed solve stands if its backward error is within this many units of rounding.
const ACCEPTED: f64 = 2.0;

/// A refined solution of AX = B.
///
/// See [the example](solve_mixed).
#[derive(Debug)]
#[non_exhaustive]
pub struct Solution<T: Real> {
    /// X, with a column for each of B's.
    pub x: Matrix<T>,
    /// The largest ‖b − Ax‖∞ / (‖A‖∞ ‖x‖∞ + ‖b‖∞) of any column.
    pub backward_error: T,
    /// How many corrections followed the first solve.
    pub corrections: usize,
}

/// The factors that a mixed solve ended with.
///
/// See [the example](solve_mixed).
#[derive(Debug)]
#[non_exhaustive]
pub enum Mixed {
    /// Those in `f32` were enough.
    Single(Lu<f32>),
    /// The matrix had to be factored again.
    Double(Lu<f64>),
}

impl Mixed {
    /// As [`Lu::rcond`].
    ///
    /// See [the example](solve_mixed).
    pub fn rcond(&self) -> Result<f64> {
        match self {
            Mixed::Single(lu) => lu.rcond().map(f64::from),
            Mixed::Double(lu) => lu.rcond(),
        }
    }
}

#[skeleton(map)]
fn narrow(value: f64) -> f32 {
    value as f32
}

/// A residual is scaled to about one, which any precision can hold.
#[skeleton(zip)]
fn scaled_down<T: Real, F: Real>(residual: T, (side, _): (usize, usize), sizes: &[T]) -> F {
    convert(if sizes[side] > T::ZERO { residual / sizes[side] } else { residual })
}

#[skeleton(zip)]
fn corrected<T: Real, F: Real>(x: T, correction: F, (side, _): (usize, usize), sizes: &[T]) -> T {
    x + sizes[side] * convert::<F, T>(correction)
}

#[skeleton(zip)]
fn backward_error<T: Real>(residual: T, x: T, b: T, norm: T) -> T {
    if residual == T::ZERO { residual } else { residual / (norm * x + b) }
}

/// B, and beside it a column of random numbers.
#[skeleton(map)]
fn with_probe((row, column): (usize, usize), b: &[f64], columns: usize) -> f64 {
    if column < columns {
        b[row * columns + column]
    } else {
        Rng::new(0, row as u64).uniform::<f64>() - 0.5
    }
}

/// Goes on while the worst column's error halves. Also gives each column's error.
fn refine<T: Real, F: Real>(
    task: Task,
    lu: &Lu<F>,
    a: &Matrix<T>,
    b: &Matrix<T>,
) -> Result<(Solution<T>, Vector<T>)> {
    let (norm, mut residuals) = (largest_row_sum(a)?, b.transpose()?);
    let (cells, b_sizes) =
        (a.context().indices_2d(b.columns(), b.rows()), largest_in_each_row(&residuals)?);
    let (mut rows, mut sizes) =
        (repeat::map(cells.clone(), T::ZERO).eval()?, largest_in_each_row(&residuals)?);
    let mut best: Option<(Solution<T>, Vector<T>)> = None;
    loop {
        let corrections = best.as_ref().map_or(0, |best| best.0.corrections + 1);
        task.report(1.0 - 0.5_f64.powi(corrections as i32))?;
        let correction =
            lu.solve_rows(scaled_down::zip(&residuals, cells.clone(), &sizes).eval()?)?;
        rows = corrected::zip(&rows, &correction, cells.clone(), &sizes).eval()?;
        let (x, mut remainder) = (rows.transpose()?, b.view(.., ..)?.eval()?);
        subtract_product::matrix_product_onto(&mut remainder, a, &x)?;
        residuals = remainder.transpose()?;
        sizes = largest_in_each_row(&residuals)?;
        let errors =
            backward_error::zip(&sizes, &largest_in_each_row(&rows)?, &b_sizes, norm).eval()?;
        let error = worst(&errors)?;
        let before = best.as_ref().map_or(T::INFINITY, |best| best.0.backward_error);
        let goes_on = error > T::EPSILON && error + error < before && corrections < MOST_STEPS;
        let better = best.filter(|_| before <= error || error.is_nan());
        let better = better.unwrap_or((Solution { x, backward_error: error, corrections }, errors));
        if !goes_on {
            return task.report(1.0).map(|()| better);
        }
        best = Some(better);
    }
}

impl<T: Real> Lu<T> {
    /// As [`solve_many`](Self::solve_many), and then refines the solution while its backward error
    /// falls. `a` is the matrix that was factored.
    ///
    /// ```
    /// let a = [[3.0, 1.0], [1.0, 2.0]];
    /// let lu = skel_algorithms::lu::Lu::new(&skel::Context::new()?, a)?;
    /// assert!(lu.solve_refined(a, [[1.0], [0.0]])?.backward_error < 1e-15);
    /// # skel_algorithms::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), and if `a` has another size.
    pub fn solve_refined(&self, a: impl ToMatrix<T>, b: impl ToMatrix<T>) -> Result<Solution<T>> {
        let ctx = self.factors.context();
        let (a, b) = (a.hold_matrix(ctx)?, b.hold_matrix(ctx)?);
        check_square(&a)?;
        if a.rows() != self.len() {
            return invalid(format!(
                "the matrix has {} rows, but its factors have {}",
                a.rows(),
                self.len()
            ));
        }
        check_sides(&b, self.len())?;
        self.check_regular()?;
        let solution = refine(ctx.into(), self, &a, &b)?.0;
        check_finite(&solution.x, "the solution").map(|()| solution)
    }
}

/// Solves AX = B to the accuracy of `f64`, with factors in `f32`. Where refinement stalls, it factors
/// again in `f64`.
///
/// ```
/// let ctx = skel::Context::new()?;
/// let (solution, factors) = skel_algorithms::lu::solve_mixed(&ctx, [[3.0, 1.0], [1.0, 2.0]], [[1.0], [0.0]])?;
/// assert!((solution.x.as_slice()?[0] - 0.4).abs() < 1e-15 && factors.rcond()? > 0.1);
/// # skel_algorithms::Result::Ok(())
/// ```
///
/// # Errors
///
/// As [`Lu::new`] and [`Lu::solve`] in `f64`.
pub fn solve_mixed<'a>(
    task: impl Into<Task<'a>>,
    a: impl ToMatrix<f64>,
    b: impl ToMatrix<f64>,
) -> Result<(Solution<f64>, Mixed)> {
    let task = task.into();
    let (a, b) = (a.hold_matrix(task.context)?, b.hold_matrix(task.context)?);
    check_square(&a)?;
    check_sides(&b, a.rows())?;
    match in_single(task.stage(0.0..0.9), &a, &b) {
        Ok(Some(found)) => return task.report(1.0).map(|()| found),
        Ok(None) | Err(Error::Singular { .. } | Error::InvalidArgument { .. }) => {}
        Err(other) => return Err(other),
    }
    let lu = Lu::new(task.stage(0.9..1.0), &*a)?;
    Ok((lu.solve_refined(&*a, &*b)?, Mixed::Double(lu)))
}

/// A singular matrix may still solve B, but not a random column. That costs less than an estimate.
fn in_single(
    task: Task,
    a: &Matrix<f64>,
    b: &Matrix<f64>,
) -> Result<Option<(Solution<f64>, Mixed)>> {
    let lu =
        Lu::of_transpose(task.stage(0.0..0.8), narrow::map(a).eval()?.transpose()?, || Ok(()))?;
    let sides = with_probe::map(a.context().indices_2d(b.rows(), b.columns() + 1), b, b.columns())
        .eval()?;
    let (all, errors) = refine(task.stage(0.8..1.0), &lu, a, &sides)?;
    let (x, backward_error) =
        (all.x.view(.., ..b.columns())?.eval()?, worst(errors.view(..b.columns())?)?);
    // A tiny backward error proves nothing if the probe's solution is huge.
    let growth = largest_row_sum(&all.x.view(.., b.columns()..)?.eval()?)? * f64::from(lu.norm);
    let stands =
        all.backward_error <= ACCEPTED * f64::EPSILON && growth * f64::EPSILON.sqrt() < 1.0;
    Ok(stands.then_some((Solution { x, backward_error, ..all }, Mixed::Single(lu))))
}
