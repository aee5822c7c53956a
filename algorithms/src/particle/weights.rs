//! Checks log-weights, and sums them up.

use skel::math;
use skel::prelude::*;

use crate::error::invalid;
use crate::reductions::{argmax, max};
use crate::{Fault, Part, Problem, Result};

#[skeleton(map)]
fn nan_as_infinity<T: Real>(log_weight: T) -> T {
    if log_weight.is_nan() { T::INFINITY } else { log_weight }
}

/// The greatest log-weight, which is finite.
pub fn peak<T: Real>(log_weights: impl Expr<Item = T>) -> Result<T> {
    let peak = max(nan_as_infinity::map(log_weights.clone()))?;
    if peak.is_finite() {
        return Ok(peak);
    }
    match argmax(nan_as_infinity::map(log_weights))? {
        None => invalid("there are no particles"),
        Some(_) if peak < T::ZERO => Err(Fault::new(Problem::ZeroWeights, Part::Whole, 0).into()),
        Some((index, _)) => Err(Fault::new(Problem::NotFinite, Part::Particle, index).into()),
    }
}

#[skeleton(map)]
pub fn relative<T: Real>(log_weight: T, peak: T) -> T {
    math::exp(log_weight - peak)
}

#[skeleton(map)]
fn with_square<T: Real>(weight: T) -> [T; 2] {
    [weight, weight * weight]
}

#[skeleton(reduce, identity = [T::ZERO; 2])]
fn add_both<T: Real>(a: [T; 2], b: [T; 2]) -> [T; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// The logarithm of the weights' sum, and the effective sample size.
pub fn summarise<T: Real>(log_weights: impl Expr<Item = T>) -> Result<(T, T)> {
    let peak = peak(log_weights.clone())?;
    let [sum, squares] = add_both::reduce(with_square::map(relative::map(log_weights, peak)))?;
    Ok((peak + math::ln(sum), sum * sum / squares))
}

/// (Σw)² / Σw², from the logarithms of the weights.
///
/// ```
/// let log_weights = skel::Context::new()?.vector(vec![-900.0, -900.0, f64::NEG_INFINITY]);
/// assert_eq!(skel_algorithms::particle::effective_sample_size(&log_weights)?, 2.0);
/// # skel_algorithms::Result::Ok(())
/// ```
///
/// # Errors
///
/// If there are no weights, all are zero, or one is NaN or infinite.
pub fn effective_sample_size<T: Real>(log_weights: impl Expr<Item = T>) -> Result<T> {
    summarise(log_weights).map(|summary| summary.1)
}
