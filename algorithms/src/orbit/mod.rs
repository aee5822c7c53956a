//! Keplerian orbits from radial velocities: their χ², a blind search, and the uncertainties.
//!
//! Times are in any one unit, and so are velocities. Angles are in radians.

mod evolve;
mod kepler;
mod mcmc;
mod misfit;
mod observations;
mod parameters;
mod periodogram;
mod planet;
mod search;

pub use kepler::eccentric_anomaly;
pub use mcmc::{Posterior, Sampling};
pub use misfit::Misfit;
pub use observations::{Observation, Observations};
pub use planet::{Instrument, Planet};
pub use search::{Search, Solution};
