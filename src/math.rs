//! Elementary functions that give the same bits on every device, and on the host.
//!
//! `x.sin()` and its kin use each platform's own library. These use only arithmetic and `mul_add`,
//! and have no loops or early exits, so a CPU vectorises them. The polynomials are Chebyshev fits.
//!
//! Each states its largest error in ulp: units in the last place of the true result.

pub use skel_runtime::math::{acos, atan2, cbrt, cos, exp, ln, sin, sin_cos};
