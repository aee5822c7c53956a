//! Systematic resampling, from log-weights.

use criterion::{Criterion, criterion_group, criterion_main};
use skel::random::Rng;
use skel_algorithms::particle::{Resampler, resample};
use skel_benches::{Contest, contexts};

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

fn systematic(criterion: &mut Criterion) {
    let mut rng = Rng::new(1, 0);
    let log_weights = Vec::from_iter((0..PARTICLES).map(|_| rng.normal::<f32>()));
    let (mut weights, mut ancestors) = (vec![0.0; PARTICLES], vec![0; PARTICLES + 1]);
    let offset = Rng::new(2, 0).uniform();
    sequential(&log_weights, offset, &mut weights, &mut ancestors);
    let mut contest = Contest::new("resample");
    for (name, ctx) in contexts() {
        let log_weights = ctx.vector(log_weights.clone());
        let ours = move || resample(&ctx, &log_weights, Resampler::Systematic, 2).unwrap();
        let found = ours().into_vec().unwrap();
        let others = found.iter().zip(&ancestors).filter(|(own, peer)| own != peer).count();
        assert!(others < PARTICLES / 1000, "{others} ancestors differ");
        contest.enter(name, ours);
    }
    contest.enter("sequential", move || {
        sequential(&log_weights, offset, &mut weights, &mut ancestors)
    });
    contest.run(criterion, &["sequential"]);
}

criterion_group!(benches, systematic);
criterion_main!(benches);
