//! Resampling without a scan: Murray, "GPU acceleration of the particle filter: the Metropolis
//! resampler" (2012).

use skel::math;
use skel::prelude::*;
use skel::random::Rng;

use super::resample::high_product;
use super::weights::relative;
use crate::Result;
use crate::error::invalid;
use crate::reductions::sum;

/// The rule's tolerance, as a share of the largest weight.
const TOLERANCE: f64 = 0.01;
/// One dominant weight makes the rule's work grow with the square of the number of particles.
const MOST_PROPOSALS: u128 = 1 << 38;
/// The weights of this many proposals are read together, so that their waits for memory overlap.
const BATCH: usize = 16;

/// Murray's rule: the steps after which a chain is at the heaviest particle with a probability
/// within `tolerance` of that particle's normalised weight, `largest`. It is at least one.
///
/// ```
/// assert_eq!(skel_algorithms::particle::metropolis_steps(1024, 0.01, 1e-4), 90);
/// ```
pub fn metropolis_steps(particles: usize, largest: f64, tolerance: f64) -> usize {
    let beta = 1.0 / particles as f64;
    let alpha = beta * (1.0 - largest) / largest;
    let decay = math::ln((1.0 - alpha - beta).max(0.0));
    ((math::ln(tolerance * (alpha + beta) / alpha.max(beta)) / decay).ceil() as usize).max(1)
}

#[skeleton(map)]
fn chain<T: Real>(start: usize, weights: &[T], steps: usize, seed: u64) -> usize {
    let (mut rng, mut at, mut own) = (Rng::new(seed, start as u64), start, weights[start]);
    let (mut proposals, mut theirs) = ([(0, T::ZERO); BATCH], [T::ZERO; BATCH]);
    for done in (0..steps).step_by(BATCH) {
        let count = BATCH.min(steps - done);
        for proposal in &mut proposals[..count] {
            let proposed = high_product(rng.bits(), weights.len() as u64) as usize;
            *proposal = (proposed, T::ONE - rng.uniform::<T>());
        }
        for k in 0..count {
            theirs[k] = weights[proposals[k].0];
        }
        for k in 0..count {
            if proposals[k].1 * own <= theirs[k] {
                (at, own) = (proposals[k].0, theirs[k]);
            }
        }
    }
    at
}

pub fn ancestors<T: Real>(
    log_weights: &Vector<T>,
    peak: T,
    steps: Option<usize>,
    seed: u64,
) -> Result<Vector<usize>> {
    let (weights, len) = (relative::map(log_weights, peak).eval()?, log_weights.len());
    let largest = 1.0 / sum(&weights)?.to_f64();
    let steps = steps.unwrap_or_else(|| metropolis_steps(len, largest, TOLERANCE * largest));
    if steps as u128 * len as u128 > MOST_PROPOSALS {
        return invalid(format!(
            "{steps} Metropolis steps for each of {len} particles are more than 2^38 in all; \
             name fewer steps, or take another resampler"
        ));
    }
    Ok(chain::map(weights.context().indices(len), &weights, steps, seed).eval()?)
}
