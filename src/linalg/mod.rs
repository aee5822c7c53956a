//! Small vectors and matrices, whose sizes are part of their types. They are elements, and all
//! their operations are device code, so a formula can be written as it is printed.
//!
//! ```
//! use skel::linalg::{SMatrix, SVector};
//! use skel::prelude::*;
//!
//! type State = (SVector<f64, 2>, SMatrix<f64, 2, 2>);
//!
//! /// A Kalman filter's update with one measurement of variance `r`.
//! #[skeleton(map)]
//! fn measure((x, p): State, y: f64, h: SMatrix<f64, 1, 2>, r: f64) -> Option<State> {
//!     let s = h * p * h.transpose() + SMatrix::from_rows([[r]]);
//!     let k = s.cholesky()?.solve(h * p).transpose();
//!     Some((x + k * (SVector::new([y]) - h * x), p - k * s * k.transpose()))
//! }
//!
//! let prior = Context::new()?.vector(vec![(SVector::ZERO, SMatrix::identity() * 3.0)]);
//! let posterior = measure::map(&prior, 8.0, SMatrix::from_rows([[1.0, 0.0]]), 1.0).to_vec()?;
//! assert_eq!(posterior[0].unwrap().0, SVector::new([6.0, 0.0]));
//! # skel::Result::Ok(())
//! ```

mod cholesky;
mod matrix;
mod operators;

pub use cholesky::Cholesky;
pub use matrix::{SMatrix, SVector};
