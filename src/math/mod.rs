//! Elementary functions that give the same bits on every device, and on the host.
//!
//! `x.sin()` and its kin use each platform's own library. These use only arithmetic and `mul_add`,
//! and have no loops or early exits, so a CPU vectorises them. The polynomials are Chebyshev fits.
//!
//! Each states its largest error in ulp: units in the last place of the true result.

mod bits;
mod trigonometry;

pub use trigonometry::{cos, sin, sin_cos};
