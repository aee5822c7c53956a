//! The exponential, the logarithm and the cube root.

use skel_macros::device;

use super::bits::{Precision, either, nearest, power_of_two, split};
use crate::Real;

/// e^x, within 1.5 ulp, for any `x`. It overflows to infinity and underflows to zero.
///
/// ```
/// assert!((skel::math::exp(1.0) - std::f64::consts::E).abs() < 1e-15);
/// ```
#[device]
pub fn exp<T: Real>(x: T) -> T {
    // Beyond this the result is zero or infinite anyway.
    let limit = either(T::from_f32(110.0), T::from_f32(760.0));
    let x = if x > limit { limit } else { x };
    let x = if x < -limit { -limit } else { x };
    let (doublings, exponent) = nearest(x, T::ONE / T::LN_2);
    let rest = doublings.mul_add(-rest_of_ln_2::<T>(), doublings.mul_add(-T::LN_2, x));
    let power = T::ONE + (rest * rest).mul_add(exp_series(rest), rest);
    // In two steps, since the whole factor may not be a normal number.
    power * power_of_two::<T>(exponent >> 1) * power_of_two::<T>(exponent - (exponent >> 1))
}

/// The natural logarithm, within 1.5 ulp. It is −∞ at zero, and NaN below.
///
/// ```
/// assert_eq!(skel::math::ln(2.0), std::f64::consts::LN_2);
/// ```
#[device]
pub fn ln<T: Real>(x: T) -> T {
    let (mantissa, exponent) = split(x);
    // ln(1 + f) = 2 atanh(s), and 2s = f − sf.
    let f = mantissa - T::ONE;
    let s = f / (mantissa + T::ONE);
    let correction = s * (s * s).mul_add(atanh_series(s * s), -f);
    let doublings = T::from_i32(exponent);
    let logarithm = doublings.mul_add(T::LN_2, f + doublings.mul_add(rest_of_ln_2(), correction));
    let outside = if x == T::ZERO {
        T::NEG_INFINITY
    } else if x > T::ZERO {
        x
    } else {
        T::NAN
    };
    if x > T::ZERO && x < T::INFINITY { logarithm } else { outside }
}

/// The cube root, within 1 ulp, for any `x`.
///
/// ```
/// assert_eq!(skel::math::cbrt(-27.0_f32), -3.0);
/// ```
#[device]
pub fn cbrt<T: Real>(x: T) -> T {
    let (mantissa, exponent) = split(x.abs());
    let (_, thirds) = nearest(T::from_i32(exponent), T::from_f64(1.0 / 3.0));
    let spare = exponent - 3 * thirds;
    let cube = mantissa * power_of_two::<T>(spare);
    let scale = if spare < 0 {
        0.793_700_5
    } else if spare > 0 {
        1.259_921
    } else {
        1.0
    };
    let near = mantissa.to_f32();
    let guess = scale
        * 0.055_769_704_f32
            .mul_add(near, -0.282_581_78)
            .mul_add(near, 0.731_678_3)
            .mul_add(near, 0.495_189_6);
    let root = refine_root(T::from_f32(guess), cube);
    let root = if T::IS_SINGLE { root } else { refine_root(refine_root(root, cube), cube) };
    let root = (root * power_of_two::<T>(thirds)).copysign(x);
    if x != T::ZERO && x.is_finite() { root } else { x }
}

/// A step of Newton's method, which doubles the correct digits.
#[device]
fn refine_root<T: Real>(root: T, cube: T) -> T {
    let square = root * root;
    root - square.mul_add(root, -cube) / (T::from_f32(3.0) * square)
}

/// What `T::LN_2` lacks.
#[device]
fn rest_of_ln_2<T: Real>() -> T {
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
    /// (2 atanh x − 2x) / x³, from x².
    atanh_series,
    [2.9580045e-1, 3.9988777e-1, 6.6666687e-1],
    [0.14616576421644387, 0.15331711346672997, 0.18182889433757515, 0.22222211130560726,
     0.28571428626001427, 0.3999999999989945, 0.666666666666667]
}
