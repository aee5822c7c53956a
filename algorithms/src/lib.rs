//! Numerical algorithms that run on whatever devices a [`skel::Context`] has, with the same bits on
//! each. They are written with skel's public skeletons alone.
//!
//! ```
//! let ctx = skel::Context::new()?;
//! let lu = skel_algorithms::lu::Lu::new(&ctx, [[0.0, 1.0], [2.0, 0.0]])?;
//! assert_eq!(lu.solve(&[3.0, 4.0])?, [2.0, 3.0]);
//! # skel_algorithms::Result::Ok(())
//! ```

#![forbid(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "matrices are indexed as in their formulas")]

pub mod chi2;
mod convert;
mod error;
pub mod kalman;
pub mod lambert;
pub mod lu;
pub mod orbit;
pub mod particle;
mod powers;
pub mod reductions;
mod task;

pub use convert::{FromMatrix, Input, ToMatrix};
pub use error::{Checked, Error, Fault, Part, Problem, Result};
pub use task::Task;

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Manual;
