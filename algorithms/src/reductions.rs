//! Reductions of any [`Expr`], each in one pass that is fused with it.
//!
//! ```
//! use skel_algorithms::reductions::{argmin, moments, norm};
//!
//! let x = skel::Context::new()?.vector(vec![4e300, 3e300]);
//! assert_eq!((norm(&x)?, argmin(&x)?), (5e300, Some((1, 3e300))));
//! assert_eq!(moments(&x)?.mean, 3.5e300);
//! # skel_algorithms::Result::Ok(())
//! ```
//!
//! A NaN spreads to the result, except where a function says otherwise. All fail only as a skeleton
//! does, unless they say more.

use skel::math;
use skel::prelude::*;

use crate::{Fault, Part, Problem, Result};

#[skeleton(reduce, identity = T::ZERO)]
pub(crate) fn add<T: Real>(a: T, b: T) -> T {
    a + b
}

#[skeleton(zip, reduce, identity = T::ONE)]
fn multiply<T: Real>(a: T, b: T) -> T {
    a * b
}

/// The sum, whose error grows like the logarithm of the length.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![1.0, 2.0, 4.0]);
/// assert_eq!(skel_algorithms::reductions::sum(&x)?, 7.0);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn sum<T: Real>(values: impl Expr<Item = T>) -> Result<T> {
    Ok(add::reduce(values)?)
}

/// The product.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![1.0, 2.0, 4.0]);
/// assert_eq!(skel_algorithms::reductions::product(&x)?, 8.0);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn product<T: Real>(values: impl Expr<Item = T>) -> Result<T> {
    Ok(multiply::reduce(values)?)
}

/// The sum of the products.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![3.0, 4.0]);
/// assert_eq!(skel_algorithms::reductions::dot(&x, &x)?, 25.0);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn dot<T: Real>(left: impl Expr<Item = T>, right: impl Expr<Item = T>) -> Result<T> {
    sum(multiply::zip(left, right))
}

#[skeleton(map)]
fn without_error<T: Real>(value: T) -> [T; 2] {
    [value, T::ZERO]
}

/// Knuth's two-sum finds exactly what the addition rounds away.
#[skeleton(reduce, identity = [T::ZERO; 2])]
fn add_keeping_error<T: Real>([a, a_error]: [T; 2], [b, b_error]: [T; 2]) -> [T; 2] {
    let sum = a + b;
    let share_of_b = sum - a;
    [sum, (a - (sum - share_of_b)) + (b - share_of_b) + (a_error + b_error)]
}

/// The sum, as if it were computed with twice the digits and then rounded.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![1e100, 1.0, -1e100]);
/// assert_eq!(skel_algorithms::reductions::compensated_sum(&x)?, 1.0);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn compensated_sum<T: Real>(values: impl Expr<Item = T>) -> Result<T> {
    let [sum, error] = add_keeping_error::reduce(without_error::map(values))?;
    Ok(if sum.is_finite() { sum + error } else { sum })
}

// Unlike `min` and `max`, these say which zero they return.
#[skeleton(reduce, identity = T::INFINITY)]
fn lesser<T: Real>(a: T, b: T) -> T {
    if b < a || a.is_nan() { b } else { a }
}

#[skeleton(reduce, identity = T::NEG_INFINITY)]
pub(crate) fn greater<T: Real>(a: T, b: T) -> T {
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

/// The square goes to the sum of the small, the middling or the large values, scaled to suit.
#[skeleton(map)]
fn scaled_square<T: Real>(value: T, limit: T, [up, down]: [T; 2]) -> [T; 3] {
    let (is_small, is_large) = (value.abs() * limit < T::ONE, value.abs() > limit);
    let scaled = value
        * if is_small {
            up
        } else if is_large {
            down
        } else {
            T::ONE
        };
    [is_small, !is_small && !is_large, is_large]
        .map(|is_here| if is_here { scaled * scaled } else { T::ZERO })
}

#[skeleton(reduce, identity = [T::ZERO; 3])]
fn add_each<T: Real>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// The Euclidean length. No square overflows or underflows (Blue's method).
///
/// ```
/// let x = skel::Context::new()?.vector(vec![3.0, 4.0]);
/// assert_eq!(skel_algorithms::reductions::norm(&x)?, 5.0);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn norm<T: Real>(values: impl Expr<Item = T>) -> Result<T> {
    // Any value's scaled square is normal, and leaves room for a sum of 2^40 such.
    let [limit, scale] = if size_of::<T>() == 4 { [42, 86] } else { [400, 600] }
        .map(|power| T::from_f64(2.0).powi(power));
    let [small, middling, large] =
        add_each::reduce(scaled_square::map(values, limit, [scale, scale.recip()]))?;
    let lengths = [small.sqrt() / scale, middling.sqrt(), large.sqrt() * scale];
    let longest = lengths.into_iter().fold(T::ZERO, T::max);
    let unit = if longest > T::ZERO && longest.is_finite() { longest } else { T::ONE };
    Ok(unit * lengths.map(|length| (length / unit) * (length / unit)).into_iter().sum::<T>().sqrt())
}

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

#[skeleton(map)]
fn as_exponent<T: Real>(value: T) -> [T; 2] {
    [value, T::ONE]
}

/// Each stands for factor · e^exponent.
#[skeleton(reduce, identity = [T::NEG_INFINITY, T::ONE])]
fn add_exponentials<T: Real>(a: [T; 2], b: [T; 2]) -> [T; 2] {
    let ([low, low_factor], [high, high_factor]) = if a[0] < b[0] { (a, b) } else { (b, a) };
    [high, high_factor + low_factor * math::exp(if low == high { T::ZERO } else { low - high })]
}

/// The logarithm of the sum of the exponentials, none of which overflows.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![1000.0, 1000.0]);
/// assert_eq!(skel_algorithms::reductions::log_sum_exp(&x)?, 1000.0 + std::f64::consts::LN_2);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn log_sum_exp<T: Real>(values: impl Expr<Item = T>) -> Result<T> {
    let [exponent, factor] = add_exponentials::reduce(as_exponent::map(values))?;
    Ok(exponent + math::ln(factor))
}

#[skeleton(reduce, identity = false)]
fn either(a: bool, b: bool) -> bool {
    a | b
}

#[skeleton(reduce, identity = true)]
fn both(a: bool, b: bool) -> bool {
    a & b
}

#[skeleton(map)]
fn as_count(flag: bool) -> usize {
    flag as usize
}

#[skeleton(reduce, identity = 0)]
fn add_counts(a: usize, b: usize) -> usize {
    a + b
}

/// Whether any is true.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![false, true]);
/// assert!(skel_algorithms::reductions::any(&x)?);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn any(flags: impl Expr<Item = bool>) -> Result<bool> {
    Ok(either::reduce(flags)?)
}

/// Whether all are true.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![false, true]);
/// assert!(!skel_algorithms::reductions::all(&x)?);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn all(flags: impl Expr<Item = bool>) -> Result<bool> {
    Ok(both::reduce(flags)?)
}

/// How many are true.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![true, false, true]);
/// assert_eq!(skel_algorithms::reductions::count(&x)?, 2);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn count(flags: impl Expr<Item = bool>) -> Result<usize> {
    Ok(add_counts::reduce(as_count::map(flags))?)
}

#[skeleton(map)]
fn is_not_finite<T: Real>(value: T) -> T {
    if value.is_finite() { T::ZERO } else { T::ONE }
}

pub(crate) fn first_not_finite<T: Real>(values: impl Expr<Item = T>) -> Result<Option<usize>> {
    Ok(argmax(is_not_finite::map(values))?.filter(|found| found.1 > T::ZERO).map(|found| found.0))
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
