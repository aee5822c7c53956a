//! Sine, cosine and tangent.

use skel_macros::device;

use super::bits::{bit_as_sign, times_sign};
use super::reduction::{is_near, reduce_far, reduce_near, reduce_near_wide};
use super::wide::{Wide, exact_sum};
use crate::Real;

/// The sine and the cosine, within 2 ulp, for any `x`.
///
/// Beyond |x| = 2^18 in `f32` and 2^40 in `f64`, it takes a path that is several times slower.
///
/// ```
/// let (sin, cos) = skel::math::sin_cos(std::f64::consts::FRAC_PI_6);
/// assert!((sin - 0.5).abs() < 1e-15 && (cos - 0.75_f64.sqrt()).abs() < 1e-15);
/// ```
#[device]
#[dispatch_fma]
pub fn sin_cos<T: Real>(x: T) -> (T, T) {
    if is_near(x) { sin_cos_near(x) } else { sin_cos_far(x) }
}

/// The sine, as [`sin_cos()`] gives it.
///
/// ```
/// assert_eq!(skel::math::sin(std::f32::consts::FRAC_PI_2), 1.0);
/// ```
#[device]
#[dispatch_fma]
pub fn sin<T: Real>(x: T) -> T {
    sin_cos(x).0
}

/// The cosine, as [`sin_cos()`] gives it.
///
/// ```
/// assert_eq!(skel::math::cos(std::f32::consts::PI), -1.0);
/// ```
#[device]
#[dispatch_fma]
pub fn cos<T: Real>(x: T) -> T {
    sin_cos(x).1
}

/// The tangent.
#[device]
#[dispatch_fma]
pub fn tan<T: Real>(x: T) -> T {
    if is_near(x) { tan_near(x) } else { tan_far(x) }
}

/// [`sin_cos()`] without a branch, for an `x` that [is near](is_near). It gives any value for others.
#[device]
#[dispatch_fma]
pub fn sin_cos_near<T: Real>(x: T) -> (T, T) {
    let (quadrant, angle) = reduce_near(x.abs());
    sin_cos_of_reduced(x, quadrant, angle)
}

/// [`tan()`] without a branch, for an `x` that [is near](is_near). It gives any value for others.
#[device]
pub fn tan_near<T: Real>(x: T) -> T {
    let (quadrant, angle) = reduce_near_wide(x.abs());
    tan_of_reduced(x, quadrant, angle)
}

#[device]
#[cold]
#[inline(never)]
#[dispatch_fma]
fn sin_cos_far<T: Real>(x: T) -> (T, T) {
    let (quadrant, (angle, _)) = reduce_far(x.abs());
    sin_cos_of_reduced(x, quadrant, angle)
}

#[device]
#[cold]
#[inline(never)]
#[dispatch_fma]
fn tan_far<T: Real>(x: T) -> T {
    let (quadrant, angle) = reduce_far(x.abs());
    tan_of_reduced(x, quadrant, angle)
}

#[device]
pub fn sin_cos_of_reduced<T: Real>(sign: T, quadrant: T, angle: T) -> (T, T) {
    let square = angle * angle;
    let sin = (angle * square).mul_add(sin_series(square), angle);
    let cos = square.mul_add(square.mul_add(cos_series(square), T::from_f32(-0.5)), T::ONE);
    let (quarter_turn, half_turn) = (bit_as_sign(quadrant, 0), bit_as_sign(quadrant, 1));
    let swaps = quarter_turn.is_sign_negative();
    (
        times_sign(if swaps { cos } else { sin }, times_sign(half_turn, sign)),
        times_sign(if swaps { sin } else { cos }, times_sign(half_turn, quarter_turn)),
    )
}

#[device]
fn tan_of_reduced<T: Real>(sign: T, quadrant: T, (angle, low): Wide<T>) -> T {
    let square = angle * angle;
    let tail = (angle * square).mul_add(tan_series(square), low.mul_add(square, low));
    let (tan, tan_low) = exact_sum(angle, tail);
    // A quarter turn later it is −1 / tan, which a step of Newton's method corrects.
    let turned = -T::ONE / tan;
    let turned = turned.mul_add(turned.mul_add(tan_low, turned.mul_add(tan, T::ONE)), turned);
    let is_turned = bit_as_sign(quadrant, 0).is_sign_negative();
    times_sign(if is_turned { turned } else { tan }, sign)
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

series! {
    /// (tan x − x) / x³, from x².
    tan_series,
    [3.969487e-3, 9.6922874e-4, 1.00994315e-2, 2.1581395e-2, 5.3999588e-2, 1.3333207e-1,
     3.3333334e-1],
    [9.09223103386542e-6, -2.0881821514039784e-5, 4.133833222693887e-5, -1.6339631751685708e-5,
     5.9427433919533435e-5, 8.808834171216991e-5, 0.00024188237746956565, 0.0005894161921717395,
     0.0014559296579281177, 0.003592117904800979, 0.008863236230383112, 0.021869488507086005,
     0.05396825396888393, 0.13333333333332795, 0.3333333333333333]
}
