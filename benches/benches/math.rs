//! `skel::math` and `skel::linalg` in plain host code, on one core.

use std::hint::black_box;

use skel::linalg::SMatrix;
use skel::{Real, math};
use skel_benches::{Bench, Contest, random};

/// Few enough to stay in the cache.
const LEN: usize = 1 << 12;
const TARGET: f64 = 0.67;

/// Times `ours` and `plain` on each of some inputs.
fn compare<X: Copy, Y>(
    bench: &mut Bench,
    (job, peer): (&str, &'static str),
    inputs: &[X],
    ours: impl Fn(X) -> Y,
    plain: impl Fn(X) -> Y,
    is_close: impl Fn(&Y, &Y) -> bool,
) {
    let expected = each(inputs, &plain);
    let agrees = |found: Vec<Y>| found.iter().zip(&expected).all(|(a, b)| is_close(a, b));
    let mut contest = Contest::of_length(job, inputs.len());
    contest.peer(peer, |turn| turn.run(|| each(inputs, &plain), agrees));
    contest.ours("cpu", |turn| turn.run(|| each(inputs, &ours), agrees));
    contest.target(&["cpu"], TARGET, peer);
    contest.run(bench);
}

fn each<X: Copy, Y>(inputs: &[X], function: impl Fn(X) -> Y) -> Vec<Y> {
    black_box(inputs).iter().map(|&x| function(x)).collect()
}

/// From 0 to 10.
fn numbers<T: Real>(len: usize) -> Vec<T> {
    random(1, len, |bits| T::from_f64(10.0 * bits as f64 / u64::MAX as f64))
}

fn is_close<T: Real>(a: &T, b: &T) -> bool {
    (*a - *b).abs() <= T::from_f32(8.0) * T::EPSILON * b.abs()
}

fn functions(bench: &mut Bench) {
    macro_rules! compare_all {
        ($($name:ident)*) => {$(
            let job = |ty| format!("Host call of {}, {ty}", stringify!($name));
            compare(bench, (&job("f32"), "std"), &numbers(LEN), math::$name, f32::$name, is_close);
            compare(bench, (&job("f64"), "std"), &numbers(LEN), math::$name, f64::$name, is_close);
        )*};
    }
    compare_all!(sin exp ln);
}

fn product_of<const N: usize>(bench: &mut Bench) {
    type Rows<const N: usize> = [[f64; N]; N];
    let entries = numbers(LEN);
    let pairs = Vec::from_iter(
        entries
            .as_chunks()
            .0
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(|rows: Rows<N>| (rows, SMatrix::from_rows(rows).transpose().to_rows())),
    );
    let ours =
        |(a, b): (Rows<N>, Rows<N>)| (SMatrix::from_rows(a) * SMatrix::from_rows(b)).to_rows();
    let plain = |(a, b): (Rows<N>, Rows<N>)| {
        let mut product = [[0.0; N]; N];
        for (sums, row) in product.iter_mut().zip(a) {
            for (left, rights) in row.into_iter().zip(b) {
                sums.iter_mut().zip(rights).for_each(|(sum, right)| *sum += left * right);
            }
        }
        product
    };
    let agree =
        |a: &Rows<N>, b: &Rows<N>| a.concat().iter().zip(b.concat()).all(|(a, b)| is_close(a, &b));
    compare(bench, (&format!("Host product of {N} × {N}"), "a loop"), &pairs, ours, plain, agree);
}

fn product(bench: &mut Bench) {
    product_of::<4>(bench);
    product_of::<8>(bench);
}

skel_benches::jobs!(functions, product);
