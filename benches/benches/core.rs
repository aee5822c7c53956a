//! Map, zip, reduce and scan, with the data already on the device.

use criterion::{Criterion, criterion_group, criterion_main};
use rayon::prelude::*;
use skel::prelude::*;
use skel_benches::{Contest, contexts};

const LONG: usize = 1 << 26;
const ORBITS: usize = 1 << 22;
const CHUNK: usize = 1 << 20;

#[skeleton(reduce, scan, identity = 0.0, commutative)]
fn sum(a: f32, b: f32) -> f32 {
    a + b
}

#[skeleton(zip)]
fn product(x: f32, y: f32) -> f32 {
    x * y
}

/// Solves Kepler's equation with four Newton steps.
#[skeleton(zip)]
fn kepler(mean: f32, e: f32) -> f32 {
    let mut anomaly = mean + 0.85 * e.copysign(std::f32::consts::PI - mean);
    for _ in 0..4 {
        let (sin, cos) = skel::math::sin_cos(anomaly);
        anomaly -= (anomaly - e * sin - mean) / (1.0 - e * cos);
    }
    anomaly
}

/// The same with the standard library, which can also stop early.
fn kepler_with_std(mean: f32, e: f32) -> f32 {
    let mut anomaly = mean + 0.85 * e.copysign(std::f32::consts::PI - mean);
    for _ in 0..4 {
        let (sin, cos) = anomaly.sin_cos();
        let step = (anomaly - e * sin - mean) / (1.0 - e * cos);
        anomaly -= step;
        if step.abs() < 1e-6 {
            break;
        }
    }
    anomaly
}

/// Reads as fast as a core can: wide loads into independent accumulators.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn read_all(values: &[f32]) -> f32 {
    let mut lanes = [0.0; 64];
    for row in values.as_chunks::<64>().0 {
        lanes.iter_mut().zip(row).for_each(|(lane, value)| *lane += value);
    }
    lanes.iter().sum()
}

fn fractions(len: usize, step: f64) -> Vec<f32> {
    (0..len).map(|index| (index as f64 * step).fract() as f32).collect()
}

fn assert_close(ours: f32, exact: f64) {
    assert!((f64::from(ours) / exact - 1.0).abs() < 1e-5, "{ours} is not {exact}");
}

fn reductions(criterion: &mut Criterion) {
    let (x, y) = (fractions(LONG, 0.618), fractions(LONG, 0.414));
    let placed: Vec<_> = contexts()
        .into_iter()
        .map(|(name, ctx)| (name, ctx.vector(x.clone()), ctx.vector(y.clone())))
        .collect();
    let exact_sum = x.iter().map(|&x| f64::from(x)).sum();
    let exact_dot = x.iter().zip(&y).map(|(&x, &y)| f64::from(x * y)).sum();
    let mut copy = y.clone();
    let [mut sums, mut dots, mut scans] = ["sum", "dot", "scan"].map(Contest::new);

    sums.enter("rayon", || x.par_iter().sum::<f32>());
    sums.enter("bandwidth", || x.par_chunks(CHUNK).map(read_all).sum::<f32>());
    dots.enter("rayon", || x.par_iter().zip(&y).map(|(x, y)| x * y).sum::<f32>());
    scans.enter("copy", || {
        copy.par_chunks_mut(CHUNK)
            .zip(x.par_chunks(CHUNK))
            .for_each(|(to, from)| to.copy_from_slice(from))
    });
    for (name, x, y) in &placed {
        assert_close(sum::reduce(x).unwrap(), exact_sum);
        assert_close(sum::reduce(product::zip(x, y)).unwrap(), exact_dot);
        assert_close(sum::scan(x).unwrap().as_slice().unwrap()[LONG - 1], exact_sum);
        sums.enter(*name, move || sum::reduce(x).unwrap());
        dots.enter(*name, move || sum::reduce(product::zip(x, y)).unwrap());
        scans.enter(*name, move || sum::scan(x).unwrap());
    }
    sums.run(criterion, &["rayon", "bandwidth"]);
    dots.run(criterion, &["rayon"]);
    scans.run(criterion, &["copy"]);
}

fn orbits(criterion: &mut Criterion) {
    let mean: Vec<f32> =
        fractions(ORBITS, 0.618_034).iter().map(|x| x * std::f32::consts::TAU).collect();
    let e: Vec<f32> = fractions(ORBITS, 0.414_214).iter().map(|x| x * 0.8).collect();
    let with_rayon = || -> Vec<f32> {
        mean.par_iter().zip(&e).map(|(&mean, &e)| kepler_with_std(mean, e)).collect()
    };
    let (expected, mut contest) = (with_rayon(), Contest::new("kepler"));
    contest.enter("rayon", with_rayon);
    for (name, ctx) in contexts() {
        let (mean, e) = (ctx.vector(mean.clone()), ctx.vector(e.clone()));
        let ours = kepler::zip(&mean, &e).to_vec().unwrap();
        assert!(ours.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-5));
        contest.enter(name, move || kepler::zip(&mean, &e).eval().unwrap());
    }
    contest.run(criterion, &["rayon"]);
}

criterion_group!(benches, reductions, orbits);
criterion_main!(benches);
