//! The constants of the fit, from simulated tracks.

use std::array;

use nalgebra::{Matrix3x6, Matrix6, Vector3, Vector6};
use skel::random::Rng;

use super::fit::{Constants, PLACES, SIGMA};
use super::simulate::track;

const TRACKS: u64 = 10_000;

/// The parameters come from a regression. The constraints are the three principal components of the
/// hits that vary least.
pub fn train() -> Constants {
    let tracks = Vec::from_iter((0..TRACKS).map(|number| {
        let (parameters, hits) = track(&mut Rng::new(u64::MAX, number));
        (Vector3::from(parameters), Vector6::from(hits.map(f64::from)))
    }));
    let count = TRACKS as f64;
    let mean_parameters = tracks.iter().map(|track| track.0).sum::<Vector3<f64>>() / count;
    let mean_hits = tracks.iter().map(|track| track.1).sum::<Vector6<f64>>() / count;
    let (mut joint, mut covariance) = (Matrix3x6::zeros(), Matrix6::zeros());
    for (parameters, hits) in tracks {
        joint += (parameters - mean_parameters) * (hits - mean_hits).transpose() / count;
        covariance += (hits - mean_hits) * (hits - mean_hits).transpose() / count;
    }
    let regression = joint * covariance.try_inverse().expect("the resolution keeps it regular");
    let (components, mut order) = (covariance.symmetric_eigen(), [0, 1, 2, 3, 4, 5]);
    order.sort_by(|&a, &b| components.eigenvalues[a].total_cmp(&components.eigenvalues[b]));

    let one = f64::from(1 << PLACES);
    let factors: [Vector6<f64>; 6] = array::from_fn(|k| {
        let row = match k.checked_sub(3).map(|rank| order[rank]) {
            Some(own) => {
                components.eigenvectors.column(own) * f64::from(SIGMA)
                    / components.eigenvalues[own].sqrt()
            }
            None => regression.row(k).transpose(),
        };
        (row * one).map(f64::round)
    });
    // The half makes the shift round to the nearest.
    let offset = |k: usize| {
        (mean_parameters.get(k).unwrap_or(&0.0) + 0.5) * one - factors[k].dot(&mean_hits)
    };
    Constants {
        factors: factors.map(|row| array::from_fn(|layer| row[layer] as i32)),
        offsets: array::from_fn(|k| offset(k) as i32),
    }
}
