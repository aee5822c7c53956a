//! The mean, the variance and Pearson's χ².

use skel::prelude::*;

use super::{argmin, first_not_finite, sum};
use crate::{Fault, Part, Problem, Result};

/// The mean and the spread of some values.
///
/// See [the example](moments).
#[derive(Clone, Copy, Debug, PartialEq, Element)]
#[non_exhaustive]
pub struct Moments<T> {
    /// How many there are.
    pub count: usize,
    /// Their mean, which is NaN if there are none.
    pub mean: T,
    /// The sum of their squared distances from it.
    pub squares: T,
}

impl<T: Real> Moments<T> {
    /// The variance of the values themselves.
    ///
    /// See [the example](moments).
    pub fn variance(&self) -> T {
        self.squares / T::from_usize(self.count)
    }

    /// The unbiased estimate of the variance of what they were drawn from.
    ///
    /// See [the example](moments).
    pub fn sample_variance(&self) -> T {
        self.squares / T::from_usize(self.count.saturating_sub(1))
    }
}

#[skeleton(map)]
fn moments_of_one<T: Real>(value: T) -> Moments<T> {
    Moments { count: 1, mean: value, squares: value.abs() * T::ZERO }
}

/// The update of Chan, Golub and LeVeque, which subtracts no large sums.
#[skeleton(reduce, identity = Moments { count: 0, mean: T::NAN, squares: T::ZERO })]
fn pool<T: Real>(a: Moments<T>, b: Moments<T>) -> Moments<T> {
    let (count, gap) = (a.count + b.count, b.mean - a.mean);
    let shift = gap * (T::from_usize(b.count) / T::from_usize(count));
    let mean = if gap.is_finite() { a.mean + shift } else { a.mean + b.mean };
    Moments { count, mean, squares: a.squares + b.squares + gap * shift * T::from_usize(a.count) }
}

/// The mean and the variance, in one pass.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![1.0, 3.0]);
/// let found = skel_algorithms::reductions::moments(&x)?;
/// assert_eq!((found.mean, found.variance(), found.sample_variance()), (2.0, 1.0, 2.0));
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn moments<T: Real>(values: impl Expr<Item = T>) -> Result<Moments<T>> {
    Ok(pool::reduce(moments_of_one::map(values))?)
}

#[skeleton(zip)]
fn pearson_term<I: Integer, T: Real>(observed: I, expected: T) -> T {
    let excess = T::from_i64(observed.to_i64()) - expected;
    if expected > T::ZERO { excess * excess / expected } else { T::NAN }
}

/// Pearson's χ² of some counts: the sum of (observed − expected)² / expected.
///
/// ```
/// let ctx = skel::Context::new()?;
/// let (observed, expected) = (ctx.vector(vec![6, 2]), ctx.vector(vec![4.0, 4.0]));
/// assert_eq!(skel_algorithms::reductions::pearson_chi2(&observed, &expected)?, 2.0);
/// # skel_algorithms::Result::Ok(())
/// ```
///
/// # Errors
///
/// Also if an expected count, which is the variance of its bin, is not positive and finite.
pub fn pearson_chi2<T: Real>(
    observed: impl Expr<Item: Integer>,
    expected: impl Expr<Item = T>,
) -> Result<T> {
    let total = sum(pearson_term::zip(observed, expected.clone()))?;
    if !total.is_nan() {
        return Ok(total);
    }
    let fault = match first_not_finite(expected.clone())? {
        Some(index) => Fault::new(Problem::NotFinite, Part::Observation, index),
        None => Fault::new(
            Problem::Variance,
            Part::Observation,
            argmin(expected)?.map_or(0, |least| least.0),
        ),
    };
    Err(fault.into())
}
