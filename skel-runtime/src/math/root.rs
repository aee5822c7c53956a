//! The cube root and the hypotenuse.

use skel_macros::device;

use super::bits::{Precision, nearest, power_of_two, split};
use crate::Real;

/// The cube root, within 1 ulp, for any `x`.
///
/// ```
/// assert_eq!(skel::math::cbrt(-27.0_f32), -3.0);
/// ```
#[device]
#[dispatch_fma]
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

/// √(x² + y²), with no overflow or underflow on the way.
#[device]
#[dispatch_fma]
pub fn hypot<T: Real>(x: T, y: T) -> T {
    let (x, y) = (x.abs(), y.abs());
    let (small, large) = (if x > y { y } else { x }, if x > y { x } else { y });
    let (limit, step) = if T::IS_SINGLE { (50, 90) } else { (450, 600) };
    let (greatest, least) = (power_of_two::<T>(limit), power_of_two::<T>(-limit));
    let shift = if large > greatest { -step } else { 0 } + if large < least { step } else { 0 };
    let (small, large) = (small * power_of_two::<T>(shift), large * power_of_two::<T>(shift));
    let length = large.mul_add(large, small * small).sqrt() * power_of_two::<T>(-shift);
    // Even if the other is NaN.
    if x == T::INFINITY || y == T::INFINITY { T::INFINITY } else { length }
}
