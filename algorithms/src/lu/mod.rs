//! Dense linear systems, by LU factorisation with partial pivoting.
//!
//! The factors are stored transposed. A column of the matrix is then a row in memory, along which a
//! pivot is found; and so is each right-hand side.

mod batch;
mod condition;
mod factor;
mod norms;
mod refine;
mod triangle;

use std::sync::OnceLock;

use skel::math;
use skel::prelude::*;

pub use batch::{solve_batch, solve_small};
pub use refine::{Mixed, Solution, solve_mixed};

use crate::error::invalid;
use crate::reductions::{argmin, first_not_finite};
use crate::{Error, Input, Result, Task, ToMatrix};
use norms::{largest_row_sum, magnitude};
use triangle::Triangle;

/// The factorisation PA = LU of a square matrix, for any number of solves.
///
/// ```
/// let lu = skel_algorithms::lu::Lu::new(&skel::Context::new()?, [[1.0, 2.0], [4.0, 4.0]])?;
/// assert_eq!((lu.determinant(), lu.inverse()?.to_vec()?), (-4.0, vec![-1.0, 0.5, 1.0, -0.25]));
/// # skel_algorithms::Result::Ok(())
/// ```
#[derive(Debug)]
pub struct Lu<T: Real> {
    /// Lᵀ above the diagonal, and Uᵀ on and below it.
    factors: Matrix<T>,
    /// Row k was swapped with row `swaps[k]`.
    swaps: Vector<usize>,
    is_odd: bool,
    pivots: Vec<T>,
    /// The 1-norm of A.
    norm: T,
    rcond: OnceLock<T>,
}

#[skeleton(map)]
fn identity<T: Real>((row, column): (usize, usize)) -> T {
    if row == column { T::ONE } else { T::ZERO }
}

fn check_finite<T: Real>(matrix: &Matrix<T>, name: &'static str) -> Result<()> {
    let place = |index| Error::NotFinite {
        matrix: name,
        row: index / matrix.columns(),
        column: index % matrix.columns(),
    };
    first_not_finite(matrix)?.map_or(Ok(()), |index| Err(place(index)))
}

fn check_square<T: Element>(a: &Matrix<T>) -> Result<()> {
    let (rows, columns) = (a.rows(), a.columns());
    if rows == columns { Ok(()) } else { Err(Error::NotSquare { rows, columns }) }
}

fn check_sides<T: Real>(b: &Matrix<T>, len: usize) -> Result<()> {
    if b.rows() != len {
        return invalid(format!(
            "the right-hand side has {} rows, but the matrix has {len}",
            b.rows()
        ));
    }
    check_finite(b, "the right-hand side")
}

impl<T: Real> Lu<T> {
    /// Factors a matrix.
    ///
    /// See [the example](Lu).
    ///
    /// # Errors
    ///
    /// If it is not square or not finite, or if a pivot shows it to be singular.
    pub fn new<'a>(task: impl Into<Task<'a>>, a: impl ToMatrix<T>) -> Result<Self> {
        let task = task.into();
        let a = a.hold_matrix(task.context)?;
        check_square(&a)?;
        let lu = Lu::of_transpose(task, a.transpose()?, || check_finite(&a, "the matrix"))?;
        // Only a small pivot is worth the estimate now; a solve asks for it in any case.
        if lu.pivots.iter().any(|pivot| pivot.abs() < T::EPSILON.sqrt() * lu.norm) {
            lu.check_regular()?;
        }
        Ok(lu)
    }

    fn of_transpose(
        task: Task,
        mut factors: Matrix<T>,
        find_cause: impl FnOnce() -> Result<()>,
    ) -> Result<Self> {
        let overflow = || {
            invalid("the entries are so large that the factorisation overflows; scale them down")
        };
        let norm = largest_row_sum(&factors)?;
        if !norm.is_finite() {
            return find_cause().and_then(|()| overflow());
        }
        let (swaps, pivots) = factor::in_place(task, &mut factors)?;
        if !pivots.iter().all(|pivot| pivot.is_finite()) {
            return overflow();
        }
        let is_odd = swaps.iter().enumerate().filter(|(row, other)| row != *other).count() % 2 == 1;
        Ok(Lu {
            swaps: factors.context().vector(swaps),
            factors,
            is_odd,
            pivots,
            norm,
            rcond: OnceLock::new(),
        })
    }

    /// The number of rows.
    ///
    /// ```
    /// let lu = skel_algorithms::lu::Lu::new(&skel::Context::new()?, [[2.0, 0.0], [0.0, 4.0]])?;
    /// assert_eq!((lu.len(), lu.is_empty()), (2, false));
    /// # skel_algorithms::Result::Ok(())
    /// ```
    pub fn len(&self) -> usize {
        self.pivots.len()
    }

    /// Whether there are no rows.
    ///
    /// See [the example](Self::len).
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// An estimate of 1 / (‖A‖₁ ‖A⁻¹‖₁), from a few solves. It is computed once.
    ///
    /// ```
    /// let lu = skel_algorithms::lu::Lu::new(&skel::Context::new()?, [[2.0, 0.0], [0.0, 4.0]])?;
    /// assert_eq!(lu.rcond()?, 0.5);
    /// # skel_algorithms::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a device fails.
    pub fn rcond(&self) -> Result<T> {
        match self.rcond.get() {
            Some(&known) => Ok(known),
            None => condition::estimate(self).map(|found| *self.rcond.get_or_init(|| found)),
        }
    }

    fn check_regular(&self) -> Result<()> {
        let rcond = self.rcond()?;
        if rcond >= T::EPSILON {
            return Ok(());
        }
        let smallest = argmin(magnitude::map(&self.factors.context().vector(self.pivots.clone())))?;
        Err(Error::Singular { column: smallest.map_or(0, |found| found.0), rcond: rcond.to_f64() })
    }

    /// The x for which Ax = b.
    ///
    /// ```
    /// let lu = skel_algorithms::lu::Lu::new(&skel::Context::new()?, [[2.0, 0.0], [0.0, 4.0]])?;
    /// assert_eq!(lu.solve(&[6.0, 4.0])?, [3.0, 1.0]);
    /// # skel_algorithms::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If b has another length or is not finite, or if [`rcond`](Self::rcond) is below `T::EPSILON`.
    pub fn solve<B: Input<T>>(&self, b: B) -> Result<B::Output<T>> {
        let column = b.hold(self.factors.context()).view(..)?.eval()?;
        let rows = column.len();
        B::output(self.solve_many(&column.into_matrix(rows, 1)?)?.into_vector())
    }

    /// The X for which AX = B, with a column for each of B's.
    ///
    /// ```
    /// let lu = skel_algorithms::lu::Lu::new(&skel::Context::new()?, [[2.0, 0.0], [0.0, 4.0]])?;
    /// assert_eq!(lu.solve_many([[2.0, 6.0], [4.0, 8.0]])?.as_slice()?, [1.0, 3.0, 1.0, 2.0]);
    /// # skel_algorithms::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve).
    pub fn solve_many(&self, b: impl ToMatrix<T>) -> Result<Matrix<T>> {
        let b = b.hold_matrix(self.factors.context())?;
        check_sides(&b, self.len())?;
        self.check_regular()?;
        let x = self.solve_rows(b.transpose()?)?.transpose()?;
        check_finite(&x, "the solution").map(|()| x)
    }

    /// Solves for each row.
    fn solve_rows(&self, mut sides: Matrix<T>) -> Result<Matrix<T>> {
        factor::swap_entries::segments(&mut sides, &self.swaps, 0)?;
        for triangle in [
            Triangle { is_upper: true, is_unit: true },
            Triangle { is_upper: false, is_unit: false },
        ] {
            triangle.solve(sides.view_mut(.., ..)?, self.factors.view(.., ..)?)?;
        }
        Ok(sides)
    }

    /// A⁻¹.
    ///
    /// See [the example](Lu).
    ///
    /// # Errors
    ///
    /// If [`rcond`](Self::rcond) is below `T::EPSILON`.
    pub fn inverse(&self) -> Result<Matrix<T>> {
        self.solve_many(
            &identity::map(self.factors.context().indices_2d(self.len(), self.len())).eval()?,
        )
    }

    /// The determinant. It overflows or underflows only if the result does.
    ///
    /// See [the example](Lu).
    pub fn determinant(&self) -> T {
        let (sign, logarithm) = self.ln_determinant();
        let normal = |product: f64| product.is_normal().then_some(product);
        let product = self
            .pivots
            .iter()
            .try_fold(1.0, |product, pivot| normal(product * pivot.abs().to_f64()));
        sign * product.map_or_else(|| math::exp(logarithm), T::from_f64)
    }

    /// The sign of the determinant, and the logarithm of its magnitude.
    ///
    /// ```
    /// let lu = skel_algorithms::lu::Lu::new(&skel::Context::new()?, [[2.0, 0.0], [0.0, 4.0]])?;
    /// let (sign, logarithm) = lu.ln_determinant();
    /// assert!(sign == 1.0 && (logarithm - 8_f64.ln()).abs() < 1e-15);
    /// # skel_algorithms::Result::Ok(())
    /// ```
    pub fn ln_determinant(&self) -> (T, T) {
        let sign: T = self.pivots.iter().map(|pivot| pivot.signum()).product();
        let logarithm = self.pivots.iter().map(|pivot| math::ln(pivot.abs().to_f64())).sum();
        (if self.is_odd { -sign } else { sign }, T::from_f64(logarithm))
    }
}
