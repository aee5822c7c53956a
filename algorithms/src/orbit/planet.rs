//! The parameters of a model, and the velocity that a planet gives its star.

use skel::math;
use skel::prelude::*;

use super::kepler::solve;
use crate::Problem;
use crate::chi2::Model;
use crate::convert::convert;

/// An orbit; see [the example](Self::velocity).
#[derive(Clone, Copy, Debug, Default, PartialEq, Element)]
pub struct Planet<T> {
    /// The period.
    pub period: T,
    /// The semi-amplitude of the star's velocity.
    pub k: T,
    /// The eccentricity.
    pub e: T,
    /// The argument of the star's periastron.
    pub omega: T,
    /// A time of periastron.
    pub t_peri: T,
}

/// What an instrument adds to its velocities.
///
/// See [the example](super::Observations).
#[derive(Clone, Copy, Debug, Default, PartialEq, Element)]
pub struct Instrument<T> {
    /// Its zero point.
    pub offset: T,
    /// The standard deviation of its noise beyond the stated errors.
    pub jitter: T,
}

#[device]
impl<T: Real> Planet<T> {
    /// The star's velocity at a time, K (cos(ν + ω) + e cos ω); NaN if this is no orbit.
    ///
    /// ```
    /// let planet = skel_algorithms::orbit::Planet { period: 4.0, k: 10.0, e: 0.5, omega: 0.0, t_peri: 1.0 };
    /// assert!((planet.velocity(9.0) - 15.0_f64).abs() < 1e-12);
    /// ```
    pub fn velocity(&self, time: T) -> T {
        let orbit = prepare::<T, T>(*self, T::ZERO);
        if orbit.problem.is_some() { T::NAN } else { orbit.predict(time) }
    }
}

/// A planet, with all that does not depend on the time. The phase is in `P`, and the rest in `T`.
#[derive(Clone, Copy, Element)]
pub struct Orbit<P, T> {
    pub frequency: P,
    /// The share of a period by which periastron follows the epoch.
    pub phase: P,
    pub e: T,
    pub gap: T,
    /// The velocity is (`along` · cos E + `across` · sin E) / (1 − e cos E).
    pub along: T,
    pub across: T,
    pub problem: Option<Problem>,
}

#[skeleton(map)]
pub fn prepare<P: Real, T: Real>(
    Planet { period, k, e, omega, t_peri }: Planet<P>,
    epoch: P,
) -> Orbit<P, T> {
    let (frequency, gap, (sin, cos)) = (P::ONE / period, P::ONE - e, math::sin_cos(omega));
    let (turns, squeeze) = ((t_peri - epoch) * frequency, (gap * (P::ONE + e)).sqrt());
    let problem = if !(period.is_finite()
        && k.is_finite()
        && e.is_finite()
        && sin.is_finite()
        && t_peri.is_finite())
    {
        Some(Problem::NotFinite)
    } else if period <= P::ZERO {
        Some(Problem::Period)
    } else {
        (e < P::ZERO || e >= P::ONE).then_some(Problem::Eccentricity)
    };
    let (along, across) = (convert(k * squeeze * squeeze * cos), convert(-k * squeeze * sin));
    Orbit {
        frequency,
        phase: turns - turns.round_ties_even(),
        e: convert(e),
        gap: convert(gap),
        along,
        across,
        problem,
    }
}

#[device]
impl<P: Real, T: Real> Orbit<P, T> {
    pub fn mean_anomaly(&self, time: P) -> T {
        let turns = time.mul_add(self.frequency, -self.phase);
        T::TAU * convert::<P, T>(turns - turns.round_ties_even())
    }

    /// What `along` and `across` are multiplied by.
    pub fn shapes(&self, mean: T) -> (T, T) {
        let (_, sin, cos) = solve(mean, self.e, self.gap);
        let nearness = T::ONE / self.e.mul_add(T::ONE - cos, self.gap);
        (cos * nearness, sin * nearness)
    }
}

#[device]
impl<P: Real, T: Real> Model<P, T> for Orbit<P, T> {
    fn predict(&self, time: P) -> T {
        let (along, across) = self.shapes(self.mean_anomaly(time));
        self.along.mul_add(along, self.across * across)
    }
}
