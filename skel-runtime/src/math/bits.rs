//! What differs between `f32` and `f64`. Each choice is made before a kernel is printed, so an
//! `f32` kernel holds no `f64`.

use skel_macros::device;

use crate::Real;

pub trait Precision: Real {
    const IS_SINGLE: bool = Self::MANTISSA_DIGITS == f32::MANTISSA_DIGITS;
}

impl<T: Real> Precision for T {}

/// One constant of two.
#[device]
pub fn either<T: Real>(single: T, double: T) -> T {
    if T::IS_SINGLE { single } else { double }
}

/// The integer nearest to `x * factor`, as a float and modulo 2^22. Adding a huge number rounds it
/// and leaves it in the lowest bits, which is faster than a saturating cast.
#[device]
pub fn nearest<T: Real>(x: T, factor: T) -> (T, i32) {
    let huge = rounder::<T>();
    let sum = x.mul_add(factor, huge);
    let bits = if T::IS_SINGLE { sum.to_f32().to_bits() } else { sum.to_f64().to_bits() as u32 };
    (sum - huge, (bits << 10) as i32 >> 10)
}

/// The huge number of [`nearest`]: the floats around it are the integers.
#[device]
pub fn rounder<T: Real>() -> T {
    T::from_f64(1.5) / T::EPSILON
}

/// A number whose sign is this bit of `x`.
#[device]
pub fn bit_as_sign<T: Real>(x: T, bit: u32) -> T {
    if T::IS_SINGLE {
        T::from_f32(f32::from_bits(x.to_f32().to_bits() << (31 - bit)))
    } else {
        T::from_f64(f64::from_bits(x.to_f64().to_bits() << (63 - bit)))
    }
}

/// `x`, negated if the sign of `sign` is negative.
#[device]
pub fn times_sign<T: Real>(x: T, sign: T) -> T {
    if T::IS_SINGLE {
        T::from_f32(f32::from_bits(x.to_f32().to_bits() ^ (sign.to_f32().to_bits() & (1 << 31))))
    } else {
        T::from_f64(f64::from_bits(x.to_f64().to_bits() ^ (sign.to_f64().to_bits() & (1 << 63))))
    }
}

/// `x`, brought within ±`limit`. A NaN stays.
#[device]
pub fn within<T: Real>(x: T, limit: T) -> T {
    let x = if x > limit { limit } else { x };
    if x < -limit { -limit } else { x }
}

/// 2^exponent, which must be a normal number.
#[device]
pub fn power_of_two<T: Real>(exponent: i32) -> T {
    if T::IS_SINGLE {
        T::from_f32(f32::from_bits(((exponent + 127) as u32) << 23))
    } else {
        T::from_f64(f64::from_bits(((exponent + 1023) as u64) << 52))
    }
}

/// x · 2^exponent, in two steps, since the whole factor may not be a normal number.
#[device]
pub fn scale<T: Real>(x: T, exponent: i32) -> T {
    x * power_of_two::<T>(exponent >> 1) * power_of_two::<T>(exponent - (exponent >> 1))
}

/// A positive, finite `x` as m · 2^e, with m between √½ and √2.
#[device]
pub fn split<T: Real>(x: T) -> (T, i32) {
    let shift = if x < T::MIN_POSITIVE { 60 } else { 0 };
    let (mantissa, exponent) = split_normal(x * power_of_two::<T>(shift));
    (mantissa, exponent - shift)
}

/// As [`split`], for an `x` that is not subnormal.
#[device]
pub fn split_normal<T: Real>(x: T) -> (T, i32) {
    if T::IS_SINGLE {
        let bits = x.to_f32().to_bits() as i32;
        let exponent =
            bits.wrapping_sub(const { std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32 }) >> 23;
        (T::from_f32(f32::from_bits(bits.wrapping_sub(exponent << 23) as u32)), exponent)
    } else {
        let bits = x.to_f64().to_bits() as i64;
        let exponent =
            bits.wrapping_sub(const { std::f64::consts::FRAC_1_SQRT_2.to_bits() as i64 }) >> 52;
        (T::from_f64(f64::from_bits(bits.wrapping_sub(exponent << 52) as u64)), exponent as i32)
    }
}

/// By one comparison, which is what makes a shortcut short.
#[inline(always)]
pub fn is_positive_normal<T: Real>(x: T) -> bool {
    if T::IS_SINGLE {
        (1..0xff).contains(&(x.to_f32().to_bits() >> 23))
    } else {
        (1..0x7ff).contains(&(x.to_f64().to_bits() >> 52))
    }
}
