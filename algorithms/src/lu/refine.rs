//! Iterative refinement: solve for the residual, and add the result.

use skel::Field;
use skel::prelude::*;
use skel::random::Rng;

use super::bound::{residuals, term_sizes};
use super::columns::Columns;
use super::entry::{convert_entry, magnitude};
use super::norms::{
    are_central, largest_in_each_row, largest_row_sum, log_largest_in_each_row,
    log_largest_row_sum, worst,
};
use super::scaling::{Scaling, negated};
use super::{Lu, check_finite, check_sides, check_square};
use crate::convert::{Held, convert};
use crate::powers::exp2;
use crate::task::queued;
use crate::{Error, Result, Task, ToMatrix};

const MOST_STEPS: usize = 30;
/// A mixed solve stands if its backward error is within this many units of rounding.
const ACCEPTED: f64 = 2.0;

/// A refined solution of AX = B.
///
/// See [the example](solve_mixed).
#[derive(Debug)]
#[non_exhaustive]
pub struct Solution<T: Field> {
    /// X, with a column for each of B's.
    pub x: Matrix<T>,
    /// The largest ‖b − Ax‖∞ / (‖A‖∞ ‖x‖∞ + ‖b‖∞) of any column.
    pub backward_error: T::Real,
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

/// A residual is scaled to about one, which any precision can hold.
#[skeleton(zip)]
fn scaled_down<T: Field, F: Field>(residual: T, (side, _): (usize, usize), sizes: &[T::Real]) -> F {
    let ((re, im), size) = (residual.parts(), sizes[side]);
    convert_entry(if size > <T::Real as Real>::ZERO {
        T::from_parts(re / size, im / size)
    } else {
        residual
    })
}

#[skeleton(zip)]
fn corrected<T: Field, F: Field>(
    x: T,
    correction: F,
    (side, _): (usize, usize),
    sizes: &[T::Real],
) -> T {
    let ((re, im), (more_re, more_im), size) = (x.parts(), correction.parts(), sizes[side]);
    T::from_parts(
        re + size * convert::<F::Real, T::Real>(more_re),
        im + size * convert::<F::Real, T::Real>(more_im),
    )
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

#[skeleton(zip)]
fn share<T: Real>(residual: T, size: T) -> T {
    if residual == T::ZERO { residual } else { residual / size }
}

/// What a residual is measured by.
#[derive(Clone, Copy)]
enum Measure {
    /// The norms of A, x and b.
    Norms,
    /// Those, and its own terms too. That takes a second product, and no scaling changes it.
    Terms,
}

struct Refined<T: Field> {
    solution: Solution<T>,
    /// A row for each right-hand side.
    residuals: Matrix<T>,
    /// The backward error of each.
    errors: Vector<T::Real>,
    /// The worst by the measure.
    by_terms: T::Real,
}

/// Goes on while the worst column's error halves. `a` is what was factored, and `norm` its largest row sum.
fn refine<T: Field, F: Field>(
    task: Task,
    lu: &Lu<F>,
    (a, norm, b): (&Matrix<T>, T::Real, &Matrix<T>),
    measure: Measure,
) -> Result<Refined<T>> {
    let sides = b.transpose()?;
    let (cells, b_sizes) =
        (a.context().indices_2d(b.columns(), b.rows()), largest_in_each_row(&sides)?);
    let (mut rows, mut sizes) = (
        a.context().matrix_filled(b.columns(), b.rows(), T::default())?,
        largest_in_each_row(&sides)?,
    );
    let mut best: Option<Refined<T>> = None;
    loop {
        let corrections = best.as_ref().map_or(0, |best| best.solution.corrections + 1);
        task.report(1.0 - 0.5_f64.powi(corrections as i32))?;
        let left = best.as_ref().map_or(&sides, |best| &best.residuals);
        let correction =
            lu.solve_rows(scaled_down::<T, F>::zip(left, cells.clone(), &sizes).eval()?)?;
        rows = corrected::zip(&rows, &correction, cells.clone(), &sizes).eval()?;
        let x = rows.transpose()?;
        let residuals = residuals(a, b, &x)?.transpose()?;
        sizes = largest_in_each_row(&residuals)?;
        let errors =
            backward_error::zip(&sizes, &largest_in_each_row(&rows)?, &b_sizes, norm).eval()?;
        let by_norms = worst(&errors)?;
        let by_terms = match measure {
            Measure::Norms => by_norms,
            Measure::Terms => {
                worst(share::zip(magnitude::map(&residuals), &term_sizes(a, b, &x)?.transpose()?))?
            }
        };
        // Where terms vanish, the second error may never fall.
        let before = best
            .as_ref()
            .map_or([T::Real::INFINITY; 2], |best| [best.solution.backward_error, best.by_terms]);
        let halves =
            |error: T::Real, before: T::Real| error > T::Real::EPSILON && error + error < before;
        let goes_on = (halves(by_norms, before[0]) || halves(by_terms, before[1]))
            && corrections < MOST_STEPS;
        let is_better = by_norms < before[0] && before[0] > T::Real::EPSILON
            || by_terms < before[1] && by_norms <= before[0].max(T::Real::EPSILON);
        let found = Refined {
            solution: Solution { x, backward_error: by_norms, corrections },
            residuals,
            errors,
            by_terms,
        };
        let better = best.filter(|_| !is_better).unwrap_or(found);
        if !(goes_on && is_better) {
            return task.report(1.0).map(|()| better);
        }
        best = Some(better);
    }
}

/// The backward error, from the logarithms of ‖b − Ax‖, ‖x‖, ‖b‖ and ‖A‖.
#[skeleton(zip)]
fn from_logarithms<T: Real>(residual: T, x: T, b: T, norm: T) -> T {
    let inverse = exp2(norm + x - residual) + exp2(b - residual);
    if residual == T::NEG_INFINITY { T::ZERO } else { T::ONE / inverse }
}

/// Solves the user's system through a scaled one. `solve` gets that, and gives a solution if it can.
fn through_scaling<T: Field>(
    scaling: &Scaling,
    (a, b): (&Matrix<T>, &Matrix<T>),
    solve: impl FnOnce(&Matrix<T>, &Matrix<T>) -> Result<Option<Refined<T>>>,
) -> Result<Option<Solution<T>>> {
    let (sides, shifts) = scaling.sides(&b.transpose()?)?;
    let Some(Refined { solution, residuals, .. }) = solve(&scaling.apply(a)?, &sides.transpose()?)?
    else {
        return Ok(None);
    };
    let (found, to_users_rows) = (solution.x.transpose()?, negated::map(&scaling.rows).eval()?);
    let backward_error = worst(from_logarithms::zip(
        &log_largest_in_each_row(&residuals, &to_users_rows)?,
        &log_largest_in_each_row(&found, &scaling.columns)?,
        &log_largest_in_each_row(&sides, &to_users_rows)?,
        T::Real::from_f64(log_largest_row_sum(a)?),
    ))?;
    let x = scaling.solutions(&found, &shifts)?.transpose()?;
    Ok(Some(Solution { x, backward_error, ..solution }))
}

impl<T: Field> Lu<T> {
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
        self.check_system(&a, &b)?;
        self.check_regular()?;
        let solve = |a: &Matrix<T>, b: &Matrix<T>| {
            refine(ctx.into(), self, (a, largest_row_sum(a)?, b), Measure::Terms).map(Some)
        };
        let solution = queued(ctx, || self.in_its_units((&a, &b), solve))?
            .expect("refinement always gives a solution");
        check_finite(&solution.x, "the solution").map(|()| solution)
    }

    /// Gives `solve` the system that was factored, with sides that are within range.
    fn in_its_units<A: Field>(
        &self,
        (a, b): (&Matrix<A>, &Matrix<A>),
        solve: impl FnOnce(&Matrix<A>, &Matrix<A>) -> Result<Option<Refined<A>>>,
    ) -> Result<Option<Solution<A>>> {
        match &self.scaled {
            Some(scaled) => through_scaling(&scaled.by, (a, b), solve),
            None if are_central(b)? => Ok(solve(a, b)?.map(|refined| refined.solution)),
            None => through_scaling(&Scaling::none(a.context(), self.len()), (a, b), solve),
        }
    }
}

/// Solves AX = B to the accuracy of `f64`, with factors in `f32`. Where refinement stalls, it factors
/// again in `f64`.
///
/// ```
/// let ctx = skel::Context::new()?;
/// let (solution, factors) = skel_algorithms::lu::solve_mixed(&ctx, [[3.0, 1.0], [1.0, 2.0]], [[1.0], [0.0]])?;
/// assert!((solution.x.as_slice()?[0] - 0.4).abs() < 1e-15 && factors.rcond()? > 0.1);
/// assert!(factors.forward_error([[3.0, 1.0], [1.0, 2.0]], [[1.0], [0.0]], &solution.x)? < 1e-14);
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
        Ok(Some(found)) => {
            check_finite(&found.0.x, "the solution")?;
            return task.report(1.0).map(|()| found);
        }
        Ok(None) | Err(Error::Singular { .. } | Error::InvalidArgument { .. }) => {}
        Err(other) => return Err(other),
    }
    let lu = Lu::new(task.stage(0.9..1.0), &*a)?;
    Ok((lu.solve_refined(&*a, &*b)?, Mixed::Double(lu)))
}

fn in_single(
    task: Task,
    a: &Matrix<f64>,
    b: &Matrix<f64>,
) -> Result<Option<(Solution<f64>, Mixed)>> {
    let factoring = task.stage(0.0..0.8);
    let narrowed =
        |strip| Ok(Held::Owned(convert_entry::<f64, f32>::map(a.view(.., strip)?).eval()?));
    let (factored, norm) =
        Lu::if_even(factoring, a, || Columns::of(a.context(), a.rows(), narrowed))?;
    let lu = match factored {
        Some(factored) => factored?,
        None => check_finite(a, "the matrix")
            .and_then(|()| Lu::scaled(factoring, a, Scaling::by_largest(a)?))?,
    };
    let solve = |a: &Matrix<f64>, b: &Matrix<f64>| {
        let norm = if lu.scaled.is_some() { largest_row_sum(a)? } else { norm };
        refine_with_probe(task.stage(0.8..1.0), &lu, (a, norm, b))
    };
    let solution = queued(a.context(), || lu.in_its_units((a, b), solve))?;
    Ok(solution.map(|solution| (solution, Mixed::Single(lu))))
}

/// A singular matrix may still solve B, but not a random column. That costs less than an estimate.
fn refine_with_probe(
    task: Task,
    lu: &Lu<f32>,
    (a, norm, b): (&Matrix<f64>, f64, &Matrix<f64>),
) -> Result<Option<Refined<f64>>> {
    let (columns, measure) =
        (b.columns(), if lu.scaled.is_some() { Measure::Terms } else { Measure::Norms });
    let sides =
        with_probe::map(a.context().indices_2d(b.rows(), columns + 1), b, columns).eval()?;
    let all = refine(task, lu, (a, norm, &sides), measure)?;
    // A tiny backward error proves nothing if the probe's solution is huge.
    let growth =
        largest_row_sum(&all.solution.x.view(.., columns..)?.eval()?)? * f64::from(lu.norm);
    let stands = all.solution.backward_error <= ACCEPTED * f64::EPSILON
        && all.by_terms <= ACCEPTED * ACCEPTED * f64::EPSILON
        && growth * f64::EPSILON.sqrt() < 1.0;
    let (x, backward_error) =
        (all.solution.x.view(.., ..columns)?.eval()?, worst(all.errors.view(..columns)?)?);
    let (solution, residuals) = (
        Solution { x, backward_error, ..all.solution },
        all.residuals.view(..columns, ..)?.eval()?,
    );
    Ok(stands.then_some(Refined { solution, residuals, ..all }))
}
