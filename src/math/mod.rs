//! Elementary functions that give the same bits on every device, and on the host.
//!
//! `x.sin()` and its kin use each platform's own library. These use only arithmetic and `mul_add`,
//! and have no loops or early exits, so a CPU vectorises them. The polynomials are Chebyshev fits.
//!
//! Each states its largest error in ulp: units in the last place of the true result.

/// Defines a polynomial, from its coefficients for `f32` and for `f64`, highest first. A loop over
/// them could keep the caller's from being vectorised.
macro_rules! series {
    ($(#[$docs:meta])* $name:ident, [$first:expr $(, $single:expr)*], [$top:expr $(, $double:expr)*]) => {
        $(#[$docs])*
        #[device]
        fn $name<T: Real>(x: T) -> T {
            if <T as super::bits::Precision>::IS_SINGLE {
                T::from_f32($first)$(.mul_add(x, T::from_f32($single)))*
            } else {
                T::from_f64($top)$(.mul_add(x, T::from_f64($double)))*
            }
        }
    };
}

mod bits;
mod exponential;
mod inverse;
mod trigonometry;

pub use exponential::{cbrt, exp, ln};
pub use inverse::{acos, atan2};
pub use trigonometry::{cos, sin, sin_cos};
