//! Powers.

use skel_macros::device;

use super::exponential::exp_of_wide;
use super::logarithm::wide_ln;
use super::wide::{Wide, exact_product, exact_sum, wide_product, wide_quotient};
use crate::Real;

/// An exponent of up to this many bits takes less time by squaring than by a logarithm.
const SQUARED_BITS: u32 = 5;

/// x^y, which is exact if the result is a float and |y| is moderate.
#[device]
#[dispatch_fma]
pub fn powf<T: Real>(x: T, y: T) -> T {
    let (logarithm, logarithm_low) = wide_ln(x.abs());
    let (product, low) = exact_product(y, logarithm);
    let size = exp_of_wide((product, y.mul_add(logarithm_low, low)));
    // Even if the other is infinite or NaN.
    let size = if y == T::ZERO || x.abs() == T::ONE { T::ONE } else { size };

    let half = y * T::from_f32(0.5);
    let is_whole = y.trunc() == y;
    let signed = if is_whole && half.trunc() != half { size.copysign(x) } else { size };
    if !is_whole && x < T::ZERO && x > T::NEG_INFINITY { T::NAN } else { signed }
}

/// x^exponent. All its branches depend on the exponent alone, so a constant one leaves none.
#[device]
pub fn powi<T: Real>(x: T, exponent: i32) -> T {
    // Plain products stay within 2 ulp only this far.
    match exponent {
        -2 => x.recip() * x.recip(),
        -1 => x.recip(),
        0 => T::ONE,
        1 => x,
        2 => x * x,
        3 => x * x * x,
        4 => (x * x) * (x * x),
        _ if exponent < 1 << SQUARED_BITS && exponent > -(1 << SQUARED_BITS) => {
            let base = (x, T::ZERO);
            let base = if exponent < 0 { wide_quotient((T::ONE, T::ZERO), base) } else { base };
            power_by_squaring(base, exponent.unsigned_abs())
        }
        _ => power_by_logarithm(x, exponent),
    }
}

#[device]
#[dispatch_fma]
fn power_by_squaring<T: Real>(base: Wide<T>, exponent: u32) -> T {
    let (mut power, mut plain) = (base, base.0);
    for bit in (0..SQUARED_BITS - 1).rev() {
        if exponent >> bit > 1 {
            (power, plain) = (wide_product(power, power), plain * plain);
            if exponent >> bit & 1 == 1 {
                (power, plain) = (wide_product(power, base), plain * base.0);
            }
        }
    }
    // A wide product that leaves the range may lose its sign, or become NaN.
    if power.0.is_nan() { plain } else { power.0.copysign(plain) }
}

#[device]
#[dispatch_fma]
fn power_by_logarithm<T: Real>(x: T, exponent: i32) -> T {
    // An `f32` cannot hold every exponent.
    let (y, y_low) = exact_sum(T::from_i32(exponent & !0xff), T::from_i32(exponent & 0xff));
    let (logarithm, logarithm_low) = wide_ln(x.abs());
    let (product, low) = exact_product(y, logarithm);
    let size = exp_of_wide((product, y_low.mul_add(logarithm, y.mul_add(logarithm_low, low))));
    if exponent & 1 == 1 { size.copysign(x) } else { size }
}
