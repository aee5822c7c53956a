//! Particle filters, and the resampling of weighted particles.
//!
//! Weights are given as their logarithms, and need not be normalised. One seed gives the same
//! particles on any devices.

mod filter;
mod metropolis;
mod resample;
mod weights;

pub use filter::{Bootstrap, Model, Settings};
pub use metropolis::metropolis_steps;
pub use resample::{Resampler, resample};
pub use weights::effective_sample_size;
