//! The elementary functions that device code gets for the methods of `f32` and `f64`. Each has its
//! method's name, and `skel::math` exports some of them.
//!
//! They use only operations that every device rounds alike, and keep within 2 ulp. A choice is a
//! select between values that are both computed, so that a loop over them vectorises.

/// Defines a polynomial, from its coefficients for `f32` and for `f64`, highest first. A loop over
/// them could keep the caller's from being vectorised.
macro_rules! series {
    ($(#[$docs:meta])* $name:ident, [$first:expr $(, $single:expr)*]) => {
        $(#[$docs])*
        #[device]
        fn $name<T: Real>(x: T) -> T {
            T::from_f32($first)$(.mul_add(x, T::from_f32($single)))*
        }
    };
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
mod hyperbolic;
mod inverse;
mod logarithm;
mod methods;
mod power;
mod reduction;
mod root;
mod trigonometry;
mod wide;

pub use exponential::{exp, exp_m1, exp2};
pub use hyperbolic::{acosh, asinh, atanh, cosh, sinh, tanh};
pub use inverse::{acos, asin, atan, atan2};
pub use logarithm::{ln, ln_1p, log, log2, log10};
pub use methods::portable;
pub use power::{powf, powi};
pub use reduction::is_near;
pub use root::{cbrt, hypot};
pub use trigonometry::{cos, sin, sin_cos, sin_cos_near, tan, tan_near};
