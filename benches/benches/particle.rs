//! Systematic resampling, from log-weights.

use skel::random::Rng;
use skel_algorithms::particle::{Resampler, resample};
use skel_benches::{Bench, Contest, Limit};

const PARTICLES: usize = 1 << 22;

/// With vector instructions for the weights, no branch on them, and buffers that it is lent.
#[multiversion::multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx2+fma",
    "x86_64+avx2+fma"
))]
fn sequential(log_weights: &[f32], offset: f64, weights: &mut [f32], ancestors: &mut [usize]) {
    let (mut peaks, mut totals) = ([f32::MIN; 64], [0.0_f64; 64]);
    for chunk in log_weights.chunks_exact(64) {
        peaks
            .iter_mut()
            .zip(chunk)
            .for_each(|(peak, &own)| *peak = if own > *peak { own } else { *peak });
    }
    let peak = peaks.into_iter().fold(f32::MIN, f32::max);
    for (weights, chunk) in weights.chunks_exact_mut(64).zip(log_weights.chunks_exact(64)) {
        for ((weight, total), &own) in weights.iter_mut().zip(&mut totals).zip(chunk) {
            *weight = skel::math::exp(own - peak);
            *total += f64::from(*weight);
        }
    }
    let (len, mut sum, mut latest) = (weights.len(), 0.0, 0);
    let scale = len as f64 / totals.into_iter().sum::<f64>();
    ancestors.fill(0);
    for (index, &weight) in weights.iter().enumerate() {
        sum += f64::from(weight);
        ancestors[(sum.mul_add(scale, 1.0 - offset) as u32 as usize).min(len)] = index + 1;
    }
    for ancestor in &mut ancestors[..len] {
        latest = latest.max(*ancestor);
        *ancestor = latest;
    }
}

fn systematic(bench: &mut Bench) {
    let mut rng = Rng::new(1, 0);
    let log_weights = Vec::from_iter((0..PARTICLES).map(|_| rng.normal::<f32>()));
    let (mut weights, mut ancestors) = (vec![0.0; PARTICLES], vec![0; PARTICLES + 1]);
    let offset = Rng::new(2, 0).uniform();
    sequential(&log_weights, offset, &mut weights, &mut ancestors);
    let (expected, mut contest) =
        (&ancestors.clone(), Contest::of_length("Systematic resampling", PARTICLES));
    contest.limit(Limit::Copy(12 * PARTICLES));
    contest.peer("a loop", |turn| {
        turn.time(|| sequential(&log_weights, offset, &mut weights, &mut ancestors));
        turn.check(|| ancestors == *expected);
    });
    for (device, ctx) in bench.contexts() {
        let log_weights = ctx.vector(log_weights.clone());
        contest.ours(device, move |turn| {
            let found =
                turn.time(|| resample(&ctx, &log_weights, Resampler::Systematic, 2).unwrap());
            // The peer's weights round differently.
            turn.check(|| {
                let both = found.as_slice().unwrap().iter().zip(expected);
                both.filter(|(own, peer)| own != peer).count() < PARTICLES / 1000
            });
        });
    }
    contest.target(&["cpu"], 1.5, "a loop");
    contest.run(bench);
}

skel_benches::jobs!(systematic);
