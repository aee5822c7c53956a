//! The hyperbolic functions and their inverses.

use skel_macros::device;

use super::bits::{power_of_two, scale};
use super::exponential::{exp, exp_limit, remove_doublings};
use super::logarithm::ln_of_wide;
use super::wide::{Wide, exact_product, exact_sum, wide_quotient, wide_sqrt};
use crate::Real;

/// The hyperbolic sine.
#[device]
#[dispatch_fma]
pub fn sinh<T: Real>(x: T) -> T {
    let (exponent, fading, rest, even, odd) = expand(x);
    let (sum, difference) = (T::ONE + fading, T::ONE - fading);
    let tail = sum.mul_add(odd, difference * even);
    scale(sum.mul_add(rest, difference) + tail, exponent - 1).copysign(x)
}

/// The hyperbolic cosine.
#[device]
#[dispatch_fma]
pub fn cosh<T: Real>(x: T) -> T {
    let (exponent, fading, rest, even, odd) = expand(x);
    let (sum, difference) = (T::ONE + fading, T::ONE - fading);
    let tail = difference.mul_add(odd, sum.mul_add(even, fading));
    scale(difference.mul_add(rest, T::ONE) + tail, exponent - 1)
}

/// For |x| = n ln 2 + r, it gives n, 4^−n, r, cosh r − 1 and sinh r − r. Then e^|x| ± e^−|x| is
/// 2^n ((1 ± 4^−n) cosh r + (1 ∓ 4^−n) sinh r), which needs no division.
#[device]
fn expand<T: Real>(x: T) -> (i32, T, T, T, T) {
    let limit = exp_limit();
    let (exponent, (rest, low)) = remove_doublings(if x.abs() > limit { limit } else { x.abs() });
    let sum = rest + low;
    let square = sum * sum;
    let (even, odd) =
        (square * cosh_series(square), (sum * square).mul_add(sinh_series(square), low));
    (exponent, power_of_two(-2 * exponent.min(32)), rest, even, odd)
}

/// The hyperbolic tangent.
#[device]
#[dispatch_fma]
pub fn tanh<T: Real>(x: T) -> T {
    let (size, square) = (x.abs(), x * x);
    let inner = (size * square).mul_add(tanh_series(square), size);
    let outer = T::ONE - T::from_f32(2.0) / (exp(size + size) + T::ONE);
    (if size < T::from_f32(0.625) { inner } else { outer }).copysign(x)
}

/// The inverse of [`sinh`].
#[device]
#[dispatch_fma]
pub fn asinh<T: Real>(x: T) -> T {
    let size = x.abs();
    let square = size.mul_add(size, T::ONE);
    let (root, root_low) = wide_sqrt((square, size.mul_add(size, T::ONE - square)));
    let (sum, low) = exact_sum(root, size);
    let area = ln_of_sum_with_root(size, (sum, low + root_low));
    if x * x < T::EPSILON { x } else { area.copysign(x) }
}

/// The inverse of [`cosh`]. It is NaN below 1.
#[device]
#[dispatch_fma]
pub fn acosh<T: Real>(x: T) -> T {
    let (square, square_low) = exact_product(x, x);
    let (root, root_low) = wide_sqrt((square - T::ONE, square_low));
    let (sum, low) = exact_sum(x, root);
    let area = ln_of_sum_with_root(x, (sum, low + root_low));
    if x < T::ONE { T::NAN } else { area }
}

/// The logarithm of `sum`, which is x + √(x² ± 1). For a large `x` that is 2x, and x² may overflow.
#[device]
fn ln_of_sum_with_root<T: Real>(x: T, (sum, low): Wide<T>) -> T {
    let is_large = x * x > T::ONE / T::EPSILON;
    let sum = (if is_large { x } else { sum }, if is_large { T::ZERO } else { low });
    ln_of_wide(sum, i32::from(is_large))
}

/// The inverse of [`tanh`]. It is infinite at ±1, and NaN beyond.
#[device]
#[dispatch_fma]
pub fn atanh<T: Real>(x: T) -> T {
    let ratio = wide_quotient(exact_sum(T::ONE, x.abs()), exact_sum(T::ONE, -x.abs()));
    let area = T::from_f32(0.5) * ln_of_wide(ratio, 0);
    if x * x < T::EPSILON { x } else { area.copysign(x) }
}

series! {
    /// (sinh x − x) / x³, from x².
    sinh_series,
    [1.9891017e-4, 8.3333105e-3, 1.6666667e-1],
    [2.51004110820149e-8, 2.7557268406190795e-6, 0.00019841269863088255, 0.008333333333330055,
     0.16666666666666669]
}

series! {
    /// (cosh x − 1) / x², from x².
    cosh_series,
    [1.3933674e-3, 4.1666463e-2, 0.5],
    [2.09181596693241e-9, 2.7557263219790347e-7, 2.480158733649766e-5, 0.0013888888888879054,
     0.04166666666666668, 0.5]
}

series! {
    /// (tanh x − x) / x³, from x².
    tanh_series,
    [-6.096714e-3, 2.099718e-2, -5.3850908e-2, 1.333277e-1, -3.3333328e-1],
    [6.485163482793113e-6, -3.12011014257974e-5, 9.257116129556769e-5, -0.0002375906496055562,
     0.0005896606577757043, -0.0014557754120478055, 0.0035921217511549622, -0.008863235103240878,
     0.021869488519008305, -0.05396825396789699, 0.13333333333333042, -0.3333333333333333]
}
