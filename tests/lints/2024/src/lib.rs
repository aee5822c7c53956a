//! A user's crate with strict lints, on two editions: generated code must raise none.

#![forbid(unsafe_code)]
#![deny(
    warnings,
    unused,
    missing_docs,
    missing_debug_implementations,
    missing_copy_implementations
)]
#![deny(
    rust_2018_idioms,
    rust_2024_compatibility,
    unreachable_pub,
    unused_qualifications
)]
#![deny(trivial_casts, trivial_numeric_casts, unused_results, unused_lifetimes)]
#![deny(clippy::all, clippy::pedantic, clippy::undocumented_unsafe_blocks)]

pub mod kinds;

use std::ops::Neg;

use skel::prelude::*;

/// Generated code must not take these for the standard ones.
#[allow(dead_code)]
mod hostile {
    struct Option;
    struct Result;
    struct Vec;
    struct Sized;
    trait From {}

    #[skel::skeleton(zip, reduce, identity = 0)]
    fn first(a: u8, b: u8) -> u8 {
        a.min(b)
    }

    #[derive(Clone, Copy, skel::Element)]
    struct Wrapper(u8);
}

/// A direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Element)]
pub enum Side {
    /// One way.
    Left,
    /// The other.
    Right,
}

/// A length.
#[device]
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Element)]
pub struct Length<T>(pub T);

#[device]
impl<T: Real> Length<T> {
    fn toward(self, side: Side) -> Self {
        match side {
            Side::Left => -self,
            Side::Right => self,
        }
    }
}

#[device]
impl<T: Real> Neg for Length<T> {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// Something with a size.
#[device]
pub trait Measured {
    /// The size.
    fn size(&self) -> f32;

    /// Its logarithm, by the name of a float's method.
    fn ln(&self) -> f32 {
        self.size().ln()
    }
}

#[device]
impl Measured for Length<f32> {
    fn size(&self) -> f32 {
        self.0.abs()
    }
}

#[device]
fn total(values: &[f32], weight: impl Fn(f32) -> f32) -> f32 {
    let mut total = 0.0;
    for &value in values {
        if let Some(Side::Left) = value.is_finite().then_some(Side::Left) {
            total += weight(value);
        }
    }
    total
}

/// Turns a length.
#[must_use]
#[skeleton(zip)]
pub fn turn<T: Real>(length: Length<T>, side: Side) -> Length<T> {
    length.toward(side)
}

/// Each of these calls is rewritten for the host.
#[must_use]
#[skeleton(zip)]
pub fn wave(length: Length<f32>, phase: f32, weights: &[f32]) -> f32 {
    debug_assert!(phase.cosh() >= 1.0);
    let (sin, _) = (length.0 + phase).sin_cos();
    let damping = total(weights, |weight| (-weight).exp().powi(2));
    if matches!(phase.tanh(), 0.5..) {
        return weights[0].powf(phase * 2.0) + f32::ln(damping);
    }
    length.0.atan2(sin) * f32::hypot(damping, phase)
}

#[skeleton(update)]
fn weigh(length: &mut Length<f32>, weights: &[f32]) {
    debug_assert!(!weights.is_empty());
    length.0 = total(weights, |weight| weight * length.size());
}

#[skeleton(reduce, scan, identity = Length(0.0), commutative)]
fn longer(a: Length<f32>, b: Length<f32>) -> Length<f32> {
    if a < b {
        b
    } else {
        a
    }
}

/// Uses the private skeletons.
///
/// # Errors
///
/// If a device fails.
pub fn longest(lengths: &mut Vector<Length<f32>>, weights: &Vector<f32>) -> skel::Result<f32> {
    weigh::update(lengths, weights)?;
    Ok(longer::reduce(&*lengths)?.0)
}
