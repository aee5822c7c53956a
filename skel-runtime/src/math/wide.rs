//! Numbers of twice the precision, for the steps whose rounding would cost more than an ulp.

use skel_macros::device;

use crate::Real;

/// The sum of two floats, of which the second is much the smaller.
pub type Wide<T> = (T, T);

/// The exact sum. `large` must be a multiple of the last place of `small`, as any larger float is.
#[device]
pub fn exact_sum<T: Real>(large: T, small: T) -> Wide<T> {
    let sum = large + small;
    (sum, (large - sum) + small)
}

#[device]
pub fn exact_product<T: Real>(a: T, b: T) -> Wide<T> {
    let product = a * b;
    (product, a.mul_add(b, -product))
}

/// Its first part is the product, rounded.
#[device]
pub fn wide_product<T: Real>((a, a_low): Wide<T>, (b, b_low): Wide<T>) -> Wide<T> {
    let cross = a.mul_add(b_low, a_low * b);
    let product = a.mul_add(b, cross);
    (product, a.mul_add(b, -product) + cross)
}

#[device]
pub fn wide_quotient<T: Real>((a, a_low): Wide<T>, (b, b_low): Wide<T>) -> Wide<T> {
    let inverse = T::ONE / b;
    let quotient = a * inverse;
    (quotient, quotient.mul_add(-b_low, quotient.mul_add(-b, a) + a_low) * inverse)
}

#[device]
pub fn wide_sqrt<T: Real>((x, low): Wide<T>) -> Wide<T> {
    let root = (x + low).sqrt();
    // The least number keeps the root of zero from dividing by it.
    (root, (root.mul_add(-root, x) + low) / root.mul_add(T::from_f32(2.0), T::MIN_POSITIVE))
}
