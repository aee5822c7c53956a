//! `skel::math` keeps its error bounds, and gives the host's bits on every device.

mod harness;

use harness::{assert_same, context, is_simulated, random_floats};
use skel::prelude::*;
use skel::{Result, math};

#[skeleton(map)]
fn sin_cos<T: Real>(x: T) -> (T, T) {
    math::sin_cos(x)
}

#[test]
fn a_device_agrees_with_the_host() -> Result<()> {
    let count = if is_simulated() { 300 } else { 100_000 };
    let x: Vec<f64> = random_floats(1)
        .take(count)
        .map(|x| (x - 0.5) * 1e3)
        .collect();
    let expected: Vec<_> = x.iter().map(|&x| sin_cos(x)).collect();
    assert_same(
        &sin_cos::map(&context().vector(x.clone())).to_vec()?,
        &expected,
    );
    assert!(
        x.iter()
            .zip(expected)
            .all(|(x, (sin, cos))| (sin - x.sin()).hypot(cos - x.cos()) < 4e-16)
    );
    Ok(())
}
