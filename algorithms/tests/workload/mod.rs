//! The workload of Ford (2009), and his method for it in plain Rust.

use std::f64::consts::TAU;

use skel::random::Rng;
use skel_algorithms::orbit::{Observation, Planet};

pub const JITTER: f64 = 3.0;

pub fn planets(model: u64) -> [Planet<f64>; 4] {
    let mut rng = Rng::new(1, model);
    [(); 4].map(|()| {
        let [period, k, e, omega, phase] = [(); 5].map(|()| rng.uniform::<f64>());
        let period = 2.0 * (3652.5_f64 / 2.0).powf(period);
        Planet {
            period,
            k: 500.0_f64.powf(k),
            e: 0.99 * e,
            omega: TAU * omega,
            t_peri: 2_450_000.0 + period * phase,
        }
    })
}

pub fn observations() -> Vec<Observation> {
    let mut rng = Rng::new(2, 0);
    Vec::from_iter((0..256).map(|_| Observation {
        time: 2_450_000.0 + 3652.5 * rng.uniform::<f64>(),
        velocity: 20.0 * rng.normal::<f64>(),
        error: 2.0,
        instrument: 0,
    }))
}

/// Danby's iteration. `omega` is the sine and the cosine of the planet's.
pub fn velocity(planet: &Planet<f64>, omega: (f64, f64), time: f64) -> f64 {
    let turns = (time - planet.t_peri) / planet.period;
    let (e, mean) = (planet.e, TAU * (turns - turns.floor()));
    let mut anomaly = mean + 0.85 * e.copysign(TAU / 2.0 - mean);
    loop {
        let (sin, cos) = anomaly.sin_cos();
        let (excess, slope) = (anomaly - e * sin - mean, 1.0 - e * cos);
        if excess.abs() < 1e-12 {
            let squeeze = ((1.0 - e) * (1.0 + e)).sqrt();
            return planet.k * squeeze * (squeeze * omega.1 * cos - omega.0 * sin) / slope;
        }
        let second = -excess / (slope - 0.5 * excess / slope * e * sin);
        anomaly -= excess / (slope + 0.5 * second * e * sin + second * second * e * cos / 6.0);
    }
}

pub fn chi2(planets: &[Planet<f64>; 4], observations: &[Observation]) -> f64 {
    let omegas = planets.map(|planet| planet.omega.sin_cos());
    let term = |own: &Observation| {
        (planets
            .iter()
            .zip(omegas)
            .map(|(planet, omega)| velocity(planet, omega, own.time))
            .sum::<f64>()
            - own.velocity)
            .powi(2)
            / (own.error.powi(2) + JITTER * JITTER)
    };
    observations.iter().map(term).sum()
}
