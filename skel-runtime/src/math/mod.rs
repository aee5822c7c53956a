//! The elementary functions of `skel::math`, which documents them.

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
