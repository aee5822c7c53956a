//! The inverse trigonometric functions.

use skel_macros::device;

use super::reduction::rest_of_half_pi;
use super::wide::exact_sum;
use crate::Real;

/// The angle of the point (x, y), from −π to π, within 2 ulp.
///
/// Zeros, infinities and NaN give what [`f64::atan2`] gives.
///
/// ```
/// assert_eq!(skel::math::atan2(0.0, -1.0), std::f64::consts::PI);
/// ```
#[device]
#[dispatch_fma]
pub fn atan2<T: Real>(y: T, x: T) -> T {
    let is_steep = y.abs() > x.abs();
    let (small, large) =
        (if is_steep { x.abs() } else { y.abs() }, if is_steep { y.abs() } else { x.abs() });
    // Two zeros or two infinities have no quotient.
    let equal = if large == T::ZERO { T::ZERO } else { T::ONE };
    let slope = if small == large { equal } else { small / large };
    let square = slope * slope;
    let angle = (slope * square).mul_add(atan_series(square), slope);

    let quarters = if is_steep {
        T::ONE
    } else if x.is_sign_negative() {
        T::ONE + T::ONE
    } else {
        T::ZERO
    };
    add_quarters(quarters, if is_steep == x.is_sign_negative() { angle } else { -angle })
        .copysign(y)
}

/// The arctangent, from −π/2 to π/2.
#[device]
#[dispatch_fma]
pub fn atan<T: Real>(x: T) -> T {
    atan2(x, T::ONE)
}

/// The arcsine, from −π/2 to π/2. It is NaN beyond |x| = 1.
#[device]
#[dispatch_fma]
pub fn asin<T: Real>(x: T) -> T {
    let (is_outer, square, sine) = small_sine(x.abs());
    let (tail, factor) = (sine * square * asin_series(square), T::from_f32(-2.0));
    let (head, head_low) = exact_sum(T::FRAC_PI_2, factor * sine);
    let outer = head + tail.mul_add(factor, head_low + rest_of_half_pi::<T>().0);
    (if is_outer { outer } else { sine + tail }).copysign(x)
}

/// The arccosine, from 0 to π, within 2 ulp. It is NaN beyond |x| = 1.
///
/// ```
/// assert_eq!(skel::math::acos(0.0), std::f32::consts::FRAC_PI_2);
/// ```
#[device]
#[dispatch_fma]
pub fn acos<T: Real>(x: T) -> T {
    let (is_outer, square, sine) = small_sine(x);
    let angle = (sine * square).mul_add(asin_series(square), sine);
    let outer_quarters = if x < T::ZERO { T::ONE + T::ONE } else { T::ZERO };
    add_quarters(
        if is_outer { outer_quarters } else { T::ONE },
        if is_outer { angle + angle } else { -angle },
    )
}

/// Whether |x| is over ½, and the square and the value of a sine that is not. Near ±1, that is the sine
/// of half the angle that is left: acos |x| = 2 asin √((1 − |x|) / 2).
#[device]
fn small_sine<T: Real>(x: T) -> (bool, T, T) {
    let half = T::from_f32(0.5);
    let is_outer = x.abs() > half;
    let square = if is_outer { x.abs().mul_add(-half, half) } else { x * x };
    let sine = if is_outer { square.sqrt().copysign(x) } else { x };
    (is_outer, square, sine)
}

#[device]
fn add_quarters<T: Real>(quarters: T, angle: T) -> T {
    quarters.mul_add(T::FRAC_PI_2, quarters.mul_add(rest_of_half_pi::<T>().0, angle))
}

series! {
    /// (atan x − x) / x³, from x².
    atan_series,
    [-2.3869972e-3, 1.3507771e-2, -3.587154e-2, 6.250169e-2, -8.65688e-2, 1.10337645e-1,
     -1.4278568e-1, 1.999974e-1, -3.333333e-1],
    [-1.1832505417555692e-5, 0.0001368724853148122, -0.0007518472526973822, 0.002622977891906089,
     -0.006575683344151699, 0.012756172907694298, -0.020238706986393514, 0.027567942297344678,
     -0.033750132001619734, 0.03872640214042632, -0.04308119655330471, 0.04752086773576656,
     -0.05261265735709454, 0.05882074956371294, -0.06666636435777692, 0.07692305354678655,
     -0.09090908969557403, 0.11111111107234799, -0.14285714285648404, 0.19999999999999554,
     -0.3333333333333333]
}

series! {
    /// (asin x − x) / x³, from x².
    asin_series,
    [3.8085025e-2, 2.6554542e-2, 4.500138e-2, 7.498855e-2, 1.6666673e-1],
    [0.028757851367421566, -0.014851887071247204, 0.01740087944269402, 0.005457506718640358,
     0.01032281435018578, 0.011479177415184906, 0.013971212973552933, 0.017352392720869973,
     0.02237217294214989, 0.030381944138531247, 0.04464285714635543, 0.07499999999998433,
     0.16666666666666669]
}
