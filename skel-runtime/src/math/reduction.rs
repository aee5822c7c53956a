//! Takes the quarter turns out of an angle, which leaves about ±π/4.
//!
//! Their count comes as a float whose two lowest bits are the quadrant.

use skel_macros::device;

use super::bits::{Precision, either, power_of_two, rounder};
use super::wide::{Wide, exact_product, exact_sum};
use crate::Real;

/// The bits of 2/π, from a word before the point.
const TWO_OVER_PI: [u64; 20] = [
    0x0000000000000000,
    0xa2f9836e4e441529,
    0xfc2757d1f534ddc0,
    0xdb6295993c439041,
    0xfe5163abdebbc561,
    0xb7246e3a424dd2e0,
    0x06492eea09d1921c,
    0xfe1deb1cb129a73e,
    0xe88235f52ebb4484,
    0xe99c7026b45f7e41,
    0x3991d639835339f4,
    0x9c845f8bbdf9283b,
    0x1ff897ffde05980f,
    0xef2f118b5a0a6d1f,
    0x6d367ecf27cb09b7,
    0x4f463f669e5fea2d,
    0x7527bac7ebe5f17b,
    0x3d0739f78a5292ea,
    0x6bfb5fb11f8d5d08,
    0x56033046fc7b6bab,
];
/// π/4 · 2^64.
const QUARTER_PI: u64 = 0xc90fdaa22168c235;

/// Whether three floats hold enough of π/2 to reduce `x`: up to 2^18 in `f32`, and 2^40 in `f64`.
/// That includes NaN.
#[device]
#[allow(clippy::neg_cmp_op_on_partial_ord)]
pub fn is_near<T: Real>(x: T) -> bool {
    !(x.abs() > either(T::from_f32(262144.0), T::from_i64(1 << 40)))
}

/// The quadrant and the rest of a positive angle that [is near](is_near).
#[device]
pub fn reduce_near<T: Real>(size: T) -> (T, T) {
    let (quadrant, quarters, rest) = subtract_quarters(size);
    let (middle, low) = rest_of_half_pi::<T>();
    (quadrant, quarters.mul_add(-low, quarters.mul_add(-middle, rest)))
}

/// As [`reduce_near`], with more digits.
#[device]
pub fn reduce_near_wide<T: Real>(size: T) -> (T, Wide<T>) {
    let (quadrant, quarters, rest) = subtract_quarters(size);
    let (middle, low) = rest_of_half_pi::<T>();
    let (step, step_low) = exact_product(quarters, -middle);
    let (angle, angle_low) = exact_sum(rest, step);
    (quadrant, exact_sum(angle, angle_low + quarters.mul_add(-low, step_low)))
}

/// The quadrant, the count of quarters, and exactly what that many times `T::FRAC_PI_2` leave.
#[device]
fn subtract_quarters<T: Real>(size: T) -> (T, T, T) {
    let huge = rounder::<T>();
    let quadrant = size.mul_add(T::ONE / T::FRAC_PI_2, huge);
    let quarters = quadrant - huge;
    (quadrant, quarters, quarters.mul_add(-T::FRAC_PI_2, size))
}

/// What `T::FRAC_PI_2` lacks, as the sum of two floats.
#[device]
pub fn rest_of_half_pi<T: Real>() -> (T, T) {
    (
        either(T::from_f32(-4.371139e-8), T::from_f64(6.123233995736766e-17)),
        either(T::from_f32(-1.7151245e-15), T::from_f64(-1.4973849048591698e-33)),
    )
}

/// The quadrant and the rest of a positive angle that is not near, by the method of Payne and Hanek:
/// of 2/π, only the bits that give neither whole turns nor negligible ones are multiplied.
#[device]
pub fn reduce_far<T: Real>(size: T) -> (T, Wide<T>) {
    let (mantissa, exponent) = if T::IS_SINGLE {
        let bits = size.to_f32().to_bits();
        (u64::from(bits & 0x7f_ffff | 1 << 23), (bits >> 23) as i32 - 150)
    } else {
        let bits = size.to_f64().to_bits();
        (bits & 0xf_ffff_ffff_ffff | 1 << 52, (bits >> 52) as i32 - 1075)
    };
    // The fraction of a turn, in 128 bits.
    let start = (exponent + 62) as u32;
    let (first, second, third) = (window(start), window(start + 64), window(start + 128));
    let (low, carry) = mantissa.wrapping_mul(second).overflowing_add(high_product(mantissa, third));
    let high = mantissa
        .wrapping_mul(first)
        .wrapping_add(high_product(mantissa, second) + u64::from(carry));

    let quadrant = high.wrapping_add(1 << 61) >> 62;
    let is_short = high >> 61 & 1 == 1;
    let (high, low) = if is_short { (!high, !low) } else { (high, low) };
    let (angle, angle_low) = quarter_to_angle::<T>(high << 2 | low >> 62, low << 2);
    let sign = if is_short { -T::ONE } else { T::ONE };
    let sign = if size.is_finite() { sign } else { T::NAN };
    (rounder::<T>() + T::from_i32(quadrant as i32), (angle * sign, angle_low * sign))
}

/// The angle of up to half a quarter turn, from its fraction in 128 bits. No float is so close to a
/// multiple of π/2 that `high` is zero.
#[device]
fn quarter_to_angle<T: Real>(high: u64, low: u64) -> Wide<T> {
    let zeros = (high | 1).leading_zeros();
    let digits = high_product(high << zeros | low >> 1 >> (63 - zeros), QUARTER_PI) >> 1;
    let tail = digits & u64::MAX >> (T::MANTISSA_DIGITS + 1);
    let unit = power_of_two::<T>(-62 - zeros as i32);
    exact_sum(T::from_i64((digits - tail) as i64) * unit, T::from_i64(tail as i64) * unit)
}

/// The 64 bits of [`TWO_OVER_PI`] from this one on.
#[device]
fn window(start: u32) -> u64 {
    let (index, shift) = (start as usize / 64, start % 64);
    word(index) << shift | word(index + 1) >> 1 >> (63 - shift)
}

/// An index that could fail would make every caller a function that can.
#[device]
fn word(index: usize) -> u64 {
    TWO_OVER_PI.get(index).copied().unwrap_or(0)
}

/// The upper half of the product. Device code has no `u128`.
#[device]
fn high_product(a: u64, b: u64) -> u64 {
    let (a_high, a_low, b_high, b_low) = (a >> 32, a & 0xffff_ffff, b >> 32, b & 0xffff_ffff);
    let first = a_high * b_low + ((a_low * b_low) >> 32);
    let second = a_low * b_high + (first & 0xffff_ffff);
    a_high * b_high + (first >> 32) + (second >> 32)
}
