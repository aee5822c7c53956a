//! The exponentials.

use skel_macros::device;

use super::bits::{Precision, either, nearest, power_of_two, scale, within};
use super::wide::{Wide, exact_sum};
use crate::Real;

/// e^x, within 1.5 ulp, for any `x`. It overflows to infinity and underflows to zero.
///
/// ```
/// assert!((skel::math::exp(1.0) - std::f64::consts::E).abs() < 1e-15);
/// ```
#[device]
#[dispatch_fma(x.abs() < T::from_f32(80.0) => scale_normal(split_exp(x)))]
pub fn exp<T: Real>(x: T) -> T {
    let (mantissa, exponent) = split_exp(within(x, exp_limit()));
    scale(mantissa, exponent)
}

#[device]
fn split_exp<T: Real>(x: T) -> (T, i32) {
    let (doublings, exponent) = nearest(x, T::ONE / T::LN_2);
    let rest = doublings.mul_add(-rest_of_ln_2::<T>(), doublings.mul_add(-T::LN_2, x));
    (T::ONE + (rest * rest).mul_add(exp_series(rest), rest), exponent)
}

/// 2^x, which is exact for a whole `x`.
#[device]
#[dispatch_fma(x.abs() < T::from_f32(120.0) => scale_normal(split_exp2(x)))]
pub fn exp2<T: Real>(x: T) -> T {
    let (mantissa, exponent) =
        split_exp2(within(x, either(T::from_f32(160.0), T::from_f32(1100.0))));
    scale(mantissa, exponent)
}

#[device]
fn split_exp2<T: Real>(x: T) -> (T, i32) {
    let (doublings, exponent) = nearest(x, T::ONE);
    let rest = x - doublings;
    (rest.mul_add(exp2_series(rest), T::ONE), exponent)
}

#[inline(always)]
fn scale_normal<T: Real>((mantissa, exponent): (T, i32)) -> T {
    mantissa * power_of_two::<T>(exponent)
}

/// e^x − 1.
#[device]
#[dispatch_fma]
pub fn exp_m1<T: Real>(x: T) -> T {
    // Below this the result rounds to −1.
    let least = T::from_f32(-40.0);
    let above = if x < least { least } else { x };
    let (exponent, rest) = remove_doublings(within(above, exp_limit()));
    let scaled_one = power_of_two::<T>(-exponent.min(100));
    scale((T::ONE - scaled_one) + rest.0 + exp_tail(rest), exponent).copysign(x)
}

/// e^(x + low). Its error before the last rounding is under half an ulp, so a result that is a float
/// comes out exactly.
#[device]
pub fn exp_of_wide<T: Real>((x, low): Wide<T>) -> T {
    let limit = exp_limit();
    let low = if x.abs() < limit { low } else { T::ZERO };
    let (exponent, (rest, rest_low)) = remove_doublings(within(x, limit));
    let (head, head_low) = exact_sum(T::ONE, rest);
    scale(head + (head_low + exp_tail((rest, rest_low + low))), exponent)
}

/// `x` as n ln 2 + r, with |r| ≤ ln 2 / 2.
#[device]
pub fn remove_doublings<T: Real>(x: T) -> (i32, Wide<T>) {
    let (doublings, exponent) = nearest(x, T::ONE / T::LN_2);
    (exponent, (doublings.mul_add(-T::LN_2, x), doublings * -rest_of_ln_2::<T>()))
}

/// e^(x + low) − 1 − x.
#[device]
fn exp_tail<T: Real>((x, low): Wide<T>) -> T {
    let sum = x + low;
    let series = if T::IS_SINGLE { longer_exp_series(sum) } else { exp_series(sum) };
    (sum * sum).mul_add(series, low)
}

/// Beyond this, e^x is zero or infinite.
#[device]
pub fn exp_limit<T: Real>() -> T {
    either(T::from_f32(110.0), T::from_f32(760.0))
}

/// What `T::LN_2` lacks.
#[device]
pub fn rest_of_ln_2<T: Real>() -> T {
    either(T::from_f32(-1.9046542e-9), T::from_f64(2.3190468138462996e-17))
}

series! {
    /// (e^x − 1 − x) / x², from x.
    exp_series,
    [1.3926204e-3, 8.363195e-3, 4.1666556e-2, 1.6666576e-1, 0.5],
    [2.0914707069612355e-9, 2.510524515390137e-8, 2.7557273594799413e-7, 2.755725533255441e-6,
     2.480158732558584e-5, 0.00019841269874873975, 0.0013888888888883737, 0.00833333333332612,
     0.04166666666666667, 0.1666666666666667, 0.5]
}

series! {
    /// As `exp_series`, with one more term for `f32`.
    longer_exp_series,
    [1.9891017e-4, 1.3933674e-3, 8.3333105e-3, 4.1666463e-2, 1.6666667e-1, 0.5]
}

series! {
    /// (2^x − 1) / x, from x.
    exp2_series,
    [1.5453163e-4, 1.3390863e-3, 9.618083e-3, 5.550357e-2, 2.402265e-1, std::f32::consts::LN_2],
    [2.5729324177362305e-11, 4.4558179083360645e-10, 7.0548973041554995e-9, 1.0178057087733941e-7,
     1.3215486808705563e-6, 1.5252733841556773e-5, 0.00015403530393370734, 0.001333355814640647,
     0.00961812910762848, 0.055504108664821625, 0.24022650695910072, std::f64::consts::LN_2]
}
