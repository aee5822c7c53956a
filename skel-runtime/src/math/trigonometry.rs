//! Sine and cosine.

use skel_macros::device;

use super::bits::{either, nearest};
use crate::Real;

/// The sine and the cosine, within 2 ulp.
///
/// The domain is |x| ≤ 2^18 in `f32` and |x| ≤ 2^40 in `f64`. Beyond it, both are NaN.
///
/// ```
/// let (sin, cos) = skel::math::sin_cos(std::f64::consts::FRAC_PI_6);
/// assert!((sin - 0.5).abs() < 1e-15 && (cos - 0.75_f64.sqrt()).abs() < 1e-15);
/// ```
#[device]
pub fn sin_cos<T: Real>(x: T) -> (T, T) {
    let size = x.abs();
    let size =
        if size <= either(T::from_f32(262144.0), T::from_i64(1 << 40)) { size } else { T::NAN };
    let (quarters, quadrant) = nearest(size, T::ONE / T::FRAC_PI_2);
    let (middle, low) = rest_of_half_pi::<T>();
    let angle =
        quarters.mul_add(-low, quarters.mul_add(-middle, quarters.mul_add(-T::FRAC_PI_2, size)));

    let square = angle * angle;
    let sin = (angle * square).mul_add(sin_series(square), angle);
    let cos = square.mul_add(square.mul_add(cos_series(square), T::from_f32(-0.5)), T::ONE);
    let (sin, cos) =
        (if quadrant & 1 == 0 { sin } else { cos }, if quadrant & 1 == 0 { cos } else { -sin });
    let sign = if quadrant & 2 == 0 { T::ONE } else { -T::ONE };
    (sin * sign * T::ONE.copysign(x), cos * sign)
}

/// The sine, as [`sin_cos()`] gives it.
///
/// ```
/// assert_eq!(skel::math::sin(std::f32::consts::FRAC_PI_2), 1.0);
/// ```
#[device]
pub fn sin<T: Real>(x: T) -> T {
    sin_cos(x).0
}

/// The cosine, as [`sin_cos()`] gives it.
///
/// ```
/// assert_eq!(skel::math::cos(std::f32::consts::PI), -1.0);
/// ```
#[device]
pub fn cos<T: Real>(x: T) -> T {
    sin_cos(x).1
}

/// What `T::FRAC_PI_2` lacks, as the sum of two floats.
#[device]
pub fn rest_of_half_pi<T: Real>() -> (T, T) {
    (
        either(T::from_f32(-4.371139e-8), T::from_f64(6.123233995736766e-17)),
        either(T::from_f32(-1.7151245e-15), T::from_f64(-1.4973849048591698e-33)),
    )
}

series! {
    /// (sin x − x) / x³, from x².
    sin_series,
    [2.7228548e-6, -1.9839917e-4, 8.333332e-3, -1.6666667e-1],
    [-7.582484699028373e-13, 1.6058457659934204e-10, -2.505210574933618e-8,
     2.7557319217898644e-6, -0.00019841269841263146, 0.00833333333333333, -0.16666666666666666]
}

series! {
    /// (cos x − 1 + x²/2) / x⁴, from x².
    cos_series,
    [2.4530298e-5, -1.3888219e-3, 4.1666664e-2],
    [-1.1376493653636303e-11, 2.087605808275859e-9, -2.755731683364425e-7, 2.4801587297890928e-5,
     -0.00138888888888868, 0.041666666666666664]
}
