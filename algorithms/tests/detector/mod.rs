//! Simulated tracks through layers of pixels and strips, with the state of Dankel (2013).

use skel::linalg::{SMatrix, SVector};
use skel::prelude::*;
use skel::random::Rng;
use skel_algorithms::kalman::{Gaussian, Model, Observed, Step, System};

/// In mm² and rad², and (c/MeV)².
const PRIOR: [f64; 5] = [250.0, 250.0, 0.25, 0.25, 1e-6];

#[derive(Clone, Copy, Element)]
pub struct Hit<T> {
    pub jacobian: SMatrix<T, 5, 5>,
    /// The variance that scattering adds to each angle.
    pub scattering: T,
    /// The direction of a strip, or of a pixel's first coordinate.
    pub axis: [T; 2],
    pub noise: SMatrix<T, 2, 2>,
    pub observed: Observed<T, 2>,
}

#[derive(Clone, Copy, Element)]
pub struct Detector;

#[device]
impl<T: Real> System<Hit<T>, T, 5, 2> for Detector {
    fn step(&self, hit: &Hit<T>) -> Step<T, 5, 2> {
        let (zero, [cos, sin]) = (T::ZERO, hit.axis);
        let model = Model {
            transition: hit.jacobian,
            process_noise: SMatrix::from_diagonal([
                zero,
                zero,
                hit.scattering,
                hit.scattering,
                zero,
            ]),
            observation: SMatrix::from_rows([
                [cos, sin, zero, zero, zero],
                [-sin, cos, zero, zero, zero],
            ]),
            observation_noise: hit.noise,
        };
        Step { model, observed: hit.observed }
    }
}

fn convert<T: Real, const R: usize, const C: usize>(m: SMatrix<f64, R, C>) -> SMatrix<T, R, C> {
    SMatrix::from_fn(|i, j| T::from_f64(m[(i, j)]))
}

pub fn prior<T: Real>() -> Gaussian<T, 5> {
    Gaussian { mean: SVector::ZERO, covariance: convert(SMatrix::from_diagonal(PRIOR)) }
}

/// The hits of a track, and its true states. The first three are pixels of about 10 µm.
pub fn simulate<T: Real>(track: u64) -> (Vec<Hit<T>>, Vec<SVector<f64, 5>>) {
    let mut rng = Rng::new(1, track);
    let mut state = SVector::new(PRIOR.map(|variance| variance.sqrt() * rng.normal::<f64>()));
    let hits = (0..6 + rng.bits() % 9).map(|layer| {
        let (path, scattering) =
            (30.0 + 70.0 * rng.uniform::<f64>(), 1e-7 * (0.5 + rng.uniform::<f64>()));
        let mut jacobian = SMatrix::identity();
        (jacobian[(0, 2)], jacobian[(1, 3)], jacobian[(0, 1)]) =
            (path, path, 0.01 * rng.normal::<f64>());
        (jacobian[(0, 4)], jacobian[(2, 4)]) = (0.3 * path * path, 0.6 * path);
        if layer > 0 {
            state = jacobian * state
                + SVector::new([0.0, 0.0, rng.normal(), rng.normal(), 0.0]) * f64::sqrt(scattering);
        }
        let (sin, cos) = f64::sin_cos(if layer % 2 == 0 { 0.02 } else { -0.02 });
        let root = SMatrix::from_rows(if layer < 3 {
            [[0.01, 0.0], [0.03, 0.1]]
        } else {
            [[0.02, 0.0], [0.0, 0.0]]
        });
        let seen = SVector::new([cos * state[0] + sin * state[1], cos * state[1] - sin * state[0]])
            + root * SVector::new([rng.normal(), rng.normal()]);
        let observed =
            Observed { values: seen.to_array().map(T::from_f64), is_present: [true, layer < 3] };
        let hit = Hit {
            jacobian: convert(jacobian),
            scattering: T::from_f64(scattering),
            axis: [cos, sin].map(T::from_f64),
            noise: convert(root * root.transpose()),
            observed,
        };
        (hit, state)
    });
    Vec::from_iter(hits).into_iter().unzip()
}
