//! The logarithms.

use skel_macros::device;

use super::bits::{either, is_positive_normal, split, split_normal};
use super::exponential::rest_of_ln_2;
use super::wide::{Wide, exact_product, exact_sum, wide_quotient};
use crate::Real;

/// The natural logarithm, within 1.5 ulp. It is −∞ at zero, and NaN below.
///
/// ```
/// assert_eq!(skel::math::ln(2.0), std::f64::consts::LN_2);
/// ```
#[device]
#[dispatch_fma(is_positive_normal(x) => ln_of_split(split_normal(x)))]
pub fn ln<T: Real>(x: T) -> T {
    or_special(x, ln_of_split(split(x)))
}

#[device]
fn ln_of_split<T: Real>((mantissa, exponent): (T, i32)) -> T {
    add_doublings(exponent, ln_of_mantissa(mantissa))
}

/// The logarithm to base 2, which is exact for a power of 2.
#[device]
#[dispatch_fma(is_positive_normal(x) => log2_of_split(split_normal(x)))]
pub fn log2<T: Real>(x: T) -> T {
    or_special(x, log2_of_split(split(x)))
}

#[device]
fn log2_of_split<T: Real>((mantissa, exponent): (T, i32)) -> T {
    let (head, tail) = ln_of_mantissa(mantissa);
    let factor = T::from_f64(std::f64::consts::LOG2_E);
    let factor_low = either(T::from_f32(1.925963e-8), T::from_f64(2.0355273740931033e-17));
    T::from_i32(exponent) + head.mul_add(factor, tail.mul_add(factor, head * factor_low))
}

/// The logarithm to base 10, which is exact for a power of 10.
#[device]
#[dispatch_fma]
pub fn log10<T: Real>(x: T) -> T {
    let (mantissa, exponent) = split(x);
    let (doublings, (head, tail)) = (T::from_i32(exponent), ln_of_mantissa(mantissa));
    let factor = T::from_f64(std::f64::consts::LOG10_E);
    let factor_low = either(T::from_f32(-1.010305e-8), T::from_f64(1.098319650216765e-17));
    let step = T::from_f64(std::f64::consts::LOG10_2);
    let step_low = either(T::from_f32(-1.4320989e-8), T::from_f64(-2.8037281277851704e-18));
    let low = tail.mul_add(factor, head.mul_add(factor_low, doublings * step_low));
    or_special(x, doublings.mul_add(step, head.mul_add(factor, low)))
}

/// The logarithm to any base. Its special values are those of `ln(x) / ln(base)`.
#[device]
#[dispatch_fma]
pub fn log<T: Real>(x: T, base: T) -> T {
    let (quotient, low) = wide_quotient(wide_ln(x), wide_ln(base));
    if quotient != T::ZERO && low.is_finite() { quotient + low } else { quotient }
}

/// ln(1 + x).
#[device]
#[dispatch_fma]
pub fn ln_1p<T: Real>(x: T) -> T {
    ln_of_wide(exact_sum(T::ONE, x), 0).copysign(x)
}

/// ln((x + low) · 2^doublings).
#[device]
pub fn ln_of_wide<T: Real>((x, low): Wide<T>, doublings: i32) -> T {
    let (mantissa, exponent) = split(x);
    let (head, tail) = ln_of_mantissa(mantissa);
    or_special(x, add_doublings(exponent + doublings, (head, tail + low / x)))
}

/// The logarithm with 11 more bits, which a power needs: its exponent multiplies their error.
#[device]
pub fn wide_ln<T: Real>(x: T) -> Wide<T> {
    let (mantissa, exponent) = split(x);
    // ln(1 + f) = 2 atanh(u/2) = u + u³/12 + …, where u = f / (1 + f/2).
    let f = mantissa - T::ONE;
    let half = T::from_f32(0.5) * f;
    let inverse = T::ONE / (T::ONE + half);
    let u = f * inverse;
    let u_low = u.mul_add(-half, f - u) * inverse;

    let (square, square_low) = exact_product(u, u);
    let (cube, cube_low) = exact_product(square, u);
    let twelfth = T::from_f64(1.0 / 12.0);
    let twelfth_low = either(T::from_f32(-2.483527e-9), T::from_f64(4.625929269271485e-18));
    let head = cube.mul_add(twelfth, u);
    let head_low =
        square_low.mul_add(u, cube_low).mul_add(twelfth, cube.mul_add(twelfth, u - head));
    let slope = square.mul_add(square.mul_add(T::from_f32(0.0625), T::from_f32(0.25)), T::ONE);
    let higher = square.mul_add(atanh_tail_series(square), twelfth_low);
    let tail = cube.mul_add(higher, u_low.mul_add(slope, head_low));

    let doublings = T::from_i32(exponent);
    let total = doublings.mul_add(T::LN_2, head);
    let total_low = doublings.mul_add(rest_of_ln_2(), doublings.mul_add(T::LN_2, -total) + head);
    let (logarithm, low) = exact_sum(total, total_low + tail);
    (or_special(x, logarithm), low)
}

/// The logarithm of a number between √½ and √2, as an exact head and a tail of up to a fifth of it.
#[device]
fn ln_of_mantissa<T: Real>(mantissa: T) -> (T, T) {
    // ln(1 + f) = 2 atanh(s), and 2s = f − sf.
    let f = mantissa - T::ONE;
    let s = f / (mantissa + T::ONE);
    (f, s * (s * s).mul_add(atanh_series(s * s), -f))
}

#[device]
fn add_doublings<T: Real>(exponent: i32, (head, tail): (T, T)) -> T {
    let doublings = T::from_i32(exponent);
    doublings.mul_add(T::LN_2, head + doublings.mul_add(rest_of_ln_2(), tail))
}

/// `logarithm` if `x` is positive and finite, and else what any logarithm of `x` is.
#[device]
fn or_special<T: Real>(x: T, logarithm: T) -> T {
    let inside = if x < T::INFINITY { logarithm } else { x };
    let outside = if x == T::ZERO { T::NEG_INFINITY } else { T::NAN };
    if x > T::ZERO { inside } else { outside }
}

series! {
    /// (2 atanh x − 2x) / x³, from x².
    atanh_series,
    [2.9580045e-1, 3.9988777e-1, 6.6666687e-1],
    [0.14616576421644387, 0.15331711346672997, 0.18182889433757515, 0.22222211130560726,
     0.28571428626001427, 0.3999999999989945, 0.666666666666667]
}

series! {
    /// (2 atanh(x/2) − x − x³/12) / x⁵, from x².
    atanh_tail_series,
    [4.5015966e-4, 2.231425e-3, 1.2500005e-2],
    [2.236000562835279e-7, 8.931156554412185e-7, 4.0694593356520995e-6, 1.8780023155298926e-5,
     8.877840984049716e-5, 0.0004340277777667216, 0.002232142857142919, 0.0125]
}
