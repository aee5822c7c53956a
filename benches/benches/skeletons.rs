//! The matrix product, sort, filter and stencil, with the data already on the device.

use criterion::{Criterion, criterion_group, criterion_main};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use rayon::prelude::*;
use skel::prelude::*;
use skel_benches::{Contest, contexts, random_bits};

const SIDE: usize = 2048;
const KEYS: usize = 1 << 24;
const GRID: usize = 4096;

#[skeleton(matrix_product, identity = T::ZERO)]
fn multiply_add<T: Real>(total: T, a: T, b: T) -> T {
    a.mul_add(b, total)
}

#[skeleton(filter)]
fn is_even(x: u32) -> bool {
    x.is_multiple_of(2)
}

#[skeleton(stencil)]
fn diffuse([[_, north, _], [west, centre, east], [_, south, _]]: [[f32; 3]; 3]) -> f32 {
    centre + 0.2 * (north + south + west + east - 4.0 * centre)
}

fn product<T: Real + faer::traits::ComplexField>(criterion: &mut Criterion, name: &'static str) {
    // Small integers, whose sums are exact in any order.
    let [a, b] = [1, 2].map(|seed| {
        Vec::from_iter(
            random_bits(seed, SIDE * SIDE).map(|bits| <T as Real>::from_i64(bits as i64 % 8)),
        )
    });
    let [left, right] =
        [&a, &b].map(|values| Mat::from_fn(SIDE, SIDE, |i, j| values[i * SIDE + j]));
    let (expected, mut output) = (&left * &right, Mat::zeros(SIDE, SIDE));
    let mut contest = Contest::new(name);
    contest.enter("faer", || {
        matmul(&mut output, Accum::Replace, &left, &right, T::ONE, Par::rayon(0))
    });
    for (name, ctx) in contexts() {
        let [a, b] = [&a, &b].map(|values| ctx.matrix(SIDE, SIDE, values.clone()).unwrap());
        let mut c = multiply_add::matrix_product(&a, &b).unwrap();
        assert!(
            c.as_slice()
                .unwrap()
                .iter()
                .enumerate()
                .all(|(n, found)| *found == expected[(n / SIDE, n % SIDE)])
        );
        contest.enter(name, move || multiply_add::matrix_product_into(&mut c, &a, &b).unwrap());
    }
    contest.run(criterion, &["faer"]);
}

fn products(criterion: &mut Criterion) {
    product::<f32>(criterion, "product_f32");
    product::<f64>(criterion, "product_f64");
}

fn sort(criterion: &mut Criterion) {
    let keys = Vec::from_iter(random_bits(1, KEYS).map(|bits| bits as u32));
    let (mut expected, mut scratch) = (keys.clone(), keys.clone());
    expected.par_sort_unstable();
    let mut contest = Contest::new("sort");
    // rayon sorts in place, and the copy that resets its input is not timed.
    contest.enter_timed("rayon", || {
        scratch.copy_from_slice(&keys);
        skel_benches::time(|| scratch.par_sort_unstable())
    });
    for (name, ctx) in contexts() {
        let x = ctx.vector(keys.clone());
        assert!(x.sorted().unwrap().as_slice().unwrap() == expected);
        contest.enter(name, move || x.sorted().unwrap());
    }
    contest.run(criterion, &["rayon"]);
}

fn filter(criterion: &mut Criterion) {
    let values = Vec::from_iter(random_bits(1, KEYS).map(|bits| bits as u32));
    let with_rayon = || values.par_iter().copied().filter(|&x| is_even(x)).collect::<Vec<_>>();
    let mut contest = Contest::new("filter");
    contest.enter("rayon", with_rayon);
    for (name, ctx) in contexts() {
        let x = ctx.vector(values.clone());
        assert!(is_even::filter(&x).unwrap().as_slice().unwrap() == with_rayon());
        contest.enter(name, move || is_even::filter(&x).unwrap());
    }
    contest.run(criterion, &["rayon"]);
}

fn stencil(criterion: &mut Criterion) {
    let values = Vec::from_iter(random_bits(1, GRID * GRID).map(|bits| (bits % 1000) as f32));
    let (mut copy, chunk) = (values.clone(), 1 << 20);
    let mut contest = Contest::new("stencil");
    contest.enter("copy", || {
        copy.par_chunks_mut(chunk)
            .zip(values.par_chunks(chunk))
            .for_each(|(to, from)| to.copy_from_slice(from))
    });
    for (name, ctx) in contexts() {
        let grid = ctx.matrix(GRID, GRID, values.clone()).unwrap();
        let mut next = diffuse::stencil(&grid, Boundary::Clamp).eval().unwrap();
        let around = [99, 100, 101].map(|row| [6, 7, 8].map(|column| values[row * GRID + column]));
        assert_eq!(next.as_slice().unwrap()[100 * GRID + 7], diffuse(around));
        contest.enter(name, move || {
            diffuse::stencil(&grid, Boundary::Clamp).eval_into(&mut next).unwrap()
        });
    }
    contest.run(criterion, &["copy"]);
}

criterion_group!(benches, products, sort, filter, stencil);
criterion_main!(benches);
