//! The least and the greatest value, and where they are.

use skel::prelude::*;

use crate::Result;

// Unlike `min` and `max`, these say which zero they return.
#[skeleton(reduce, identity = T::INFINITY)]
fn lesser<T: Real>(a: T, b: T) -> T {
    if b < a || a.is_nan() { b } else { a }
}

#[skeleton(reduce, identity = T::NEG_INFINITY)]
fn greater<T: Real>(a: T, b: T) -> T {
    if b > a || a.is_nan() { b } else { a }
}

/// The least value that is not NaN; infinity if there are no values.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![2.0, f64::NAN, 1.0]);
/// assert_eq!(skel_algorithms::reductions::min(&x)?, 1.0);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn min<T: Real>(values: impl Expr<Item = T>) -> Result<T> {
    Ok(lesser::reduce(values)?)
}

/// The greatest value that is not NaN; minus infinity if there are no values.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![2.0, f64::NAN, 1.0]);
/// assert_eq!(skel_algorithms::reductions::max(&x)?, 2.0);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn max<T: Real>(values: impl Expr<Item = T>) -> Result<T> {
    Ok(greater::reduce(values)?)
}

/// The best of `len` values. Counting them saves knowing their indices.
#[derive(Clone, Copy, Element)]
struct Best<T> {
    value: T,
    index: usize,
    len: usize,
}

#[skeleton(map)]
fn alone<T: Real>(value: T, sign: T) -> Best<T> {
    Best { value: sign * value, index: 0, len: 1 }
}

#[skeleton(reduce, identity = Best { value: T::ZERO, index: 0, len: 0 })]
fn first_least<T: Real>(a: Best<T>, b: Best<T>) -> Best<T> {
    let takes_b = b.value < a.value || a.value.is_nan() && !b.value.is_nan();
    let (value, index) = if takes_b { (b.value, a.len + b.index) } else { (a.value, a.index) };
    Best { value, index, len: a.len + b.len }
}

fn arg_least<T: Real>(values: impl Expr<Item = T>, sign: T) -> Result<Option<(usize, T)>> {
    let best = first_least::reduce(alone::map(values, sign))?;
    Ok((best.len > 0).then(|| (best.index, sign * best.value)))
}

/// The first index of the [`min`], and that value; `None` if there are no values.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![2.0, 1.0, 1.0]);
/// assert_eq!(skel_algorithms::reductions::argmin(&x)?, Some((1, 1.0)));
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn argmin<T: Real>(values: impl Expr<Item = T>) -> Result<Option<(usize, T)>> {
    arg_least(values, T::ONE)
}

/// The first index of the [`max`], and that value; `None` if there are no values.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![2.0, 1.0, 2.0]);
/// assert_eq!(skel_algorithms::reductions::argmax(&x)?, Some((0, 2.0)));
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn argmax<T: Real>(values: impl Expr<Item = T>) -> Result<Option<(usize, T)>> {
    arg_least(values, -T::ONE)
}

#[skeleton(map)]
fn is_not_finite<T: Real>(value: T) -> T {
    if value.is_finite() { T::ZERO } else { T::ONE }
}

pub(crate) fn first_not_finite<T: Real>(values: impl Expr<Item = T>) -> Result<Option<usize>> {
    Ok(argmax(is_not_finite::map(values))?.filter(|found| found.1 > T::ZERO).map(|found| found.0))
}
