//! LU, with the data already on the device.

use criterion::{Criterion, criterion_group, criterion_main};
use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;
use skel::linalg::{SMatrix, SVector};
use skel_algorithms::lu::{Lu, Mixed, solve_batch, solve_mixed};
use skel_benches::{Contest, contexts, random_bits};

const SIDE: usize = 2048;
const SYSTEMS: usize = 100_000;

fn numbers(seed: u64, len: usize) -> Vec<f64> {
    random_bits(seed, len).map(|bits| bits as i64 as f64 / i64::MAX as f64).collect()
}

fn dense(criterion: &mut Criterion) {
    let (a, b) = (numbers(1, SIDE * SIDE), numbers(2, SIDE));
    let (peer, side) =
        (Mat::from_fn(SIDE, SIDE, |i, j| a[i * SIDE + j]), Mat::from_fn(SIDE, 1, |i, _| b[i]));
    let expected = peer.partial_piv_lu().solve(&side);
    let agrees = |x: &[f64]| (0..SIDE).all(|i| (x[i] - expected[(i, 0)]).abs() < 1e-7);
    let inputs = Vec::from_iter(contexts().into_iter().map(|(name, ctx)| {
        (name, ctx.matrix(SIDE, SIDE, a.clone()).unwrap(), ctx.matrix(SIDE, 1, b.clone()).unwrap())
    }));
    let (mut factors, mut solves) = (Contest::new("lu"), Contest::new("mixed_solve"));
    factors.enter("faer", || peer.partial_piv_lu());
    solves.enter("faer", || peer.partial_piv_lu().solve(&side));
    for (name, a, side) in &inputs {
        let (mixed, used) = solve_mixed(a.context(), a, side).unwrap();
        assert!(agrees(&Lu::new(a.context(), a).unwrap().solve(&b).unwrap()));
        assert!(
            agrees(mixed.x.as_slice().unwrap())
                && mixed.backward_error < 1e-15
                && matches!(used, Mixed::Single(_))
        );
        factors.enter(*name, move || Lu::new(a.context(), a).unwrap());
        solves.enter(*name, move || solve_mixed(a.context(), a, side).unwrap());
    }
    factors.run(criterion, &["faer"]);
    solves.run(criterion, &["faer"]);
}

fn batch(criterion: &mut Criterion) {
    let (a, b) = (numbers(1, 64 * SYSTEMS), numbers(2, 8 * SYSTEMS));
    let systems = a.chunks(64).zip(b.chunks(8));
    let peers = Vec::from_iter(systems.map(|(a, b)| {
        (
            nalgebra::SMatrix::<f64, 8, 8>::from_row_slice(a),
            nalgebra::SVector::<f64, 8>::from_row_slice(b),
        )
    }));
    let with_nalgebra = |results: &mut Vec<_>| {
        peers.par_iter().map(|(a, b)| a.lu().solve(b)).collect_into_vec(results)
    };
    let (mut results, mut expected) = (Vec::new(), Vec::new());
    with_nalgebra(&mut expected);
    let mut contest = Contest::new("batch");
    contest.enter("nalgebra", || with_nalgebra(&mut results));
    for (name, ctx) in contexts() {
        let a = ctx.vector(
            a.chunks(64).map(|a| SMatrix::<f64, 8, 8>::from_fn(|i, j| a[8 * i + j])).collect(),
        );
        let b = ctx.vector(b.chunks(8).map(|b| SVector::from_fn(|i, _| b[i])).collect());
        let found = solve_batch(&ctx, &a, &b).unwrap().into_vec().unwrap();
        assert!(found.iter().zip(&expected).all(|(x, y)| (x.ok().unwrap()[0] - y.unwrap()[0]).abs() < 1e-8 * y.unwrap().norm()));
        contest.enter(name, move || solve_batch(&ctx, &a, &b).unwrap());
    }
    contest.run(criterion, &["nalgebra"]);
}

criterion_group!(benches, dense, batch);
criterion_main!(benches);
