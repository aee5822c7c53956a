//! Elementary functions that give the same bits on every device, and on the host.
//!
//! In device code, `x.sin()` and `math::sin(x)` are the same function. Elsewhere `x.sin()` is the
//! platform's, so call these where host code must agree with a device. The polynomials are
//! Chebyshev fits.
//!
//! Each states its largest error in ulp: units in the last place of the true result.

pub use skel_runtime::math::{acos, atan2, cbrt, cos, exp, ln, sin, sin_cos};
