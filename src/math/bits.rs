//! What differs between `f32` and `f64`. Each choice is made before a kernel is printed, so an
//! `f32` kernel holds no `f64`.

use crate::{Real, device};

const SINGLE_DIGITS: u32 = f32::MANTISSA_DIGITS;

pub trait Precision: Real {
    const IS_SINGLE: bool = Self::MANTISSA_DIGITS == SINGLE_DIGITS;
}

impl<T: Real> Precision for T {}

/// One constant of two.
#[device]
pub fn either<T: Real>(single: T, double: T) -> T {
    if T::IS_SINGLE { single } else { double }
}

/// The polynomial with these coefficients, lowest first.
#[device]
pub fn horner<T: Real, const N: usize>(x: T, coefficients: [T; N]) -> T {
    let mut sum = coefficients[N - 1];
    for i in 1..N {
        sum = sum.mul_add(x, coefficients[N - 1 - i]);
    }
    sum
}

/// The integer nearest to `x * factor`, as a float and modulo 2^22. Adding a huge number rounds it
/// and leaves it in the lowest bits, which is faster than a saturating cast.
#[device]
pub fn nearest<T: Real>(x: T, factor: T) -> (T, i32) {
    let huge = T::from_f64(1.5) / T::EPSILON;
    let sum = x.mul_add(factor, huge);
    let bits = if T::IS_SINGLE { sum.to_f32().to_bits() } else { sum.to_f64().to_bits() as u32 };
    (sum - huge, (bits << 10) as i32 >> 10)
}
