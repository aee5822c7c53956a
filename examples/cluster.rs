//! A reduce, a scan and a stencil across the ranks of an MPI job. The results are the same for any
//! number of ranks.

use std::time::Instant;

use skel::prelude::*;
use skel::random::Rng;

const LEN: usize = 1 << 22;
const STEPS: usize = 20;

#[skeleton(map)]
fn noise(index: usize) -> f64 {
    Rng::new(1, index as u64).uniform::<f64>() - 0.5
}

#[skeleton(reduce, scan, identity = 0.0)]
fn add(a: f64, b: f64) -> f64 {
    a + b
}

#[skeleton(stencil)]
fn smooth([left, centre, right]: [f64; 3]) -> f64 {
    0.25 * left + 0.5 * centre + 0.25 * right
}

fn main() -> skel::Result<()> {
    let (ctx, start) = (Context::cluster()?, Instant::now());
    let steps = noise::map(ctx.indices(LEN)).eval()?;
    let (sum, mut walk) = (add::reduce(&steps)?, add::scan(&steps)?);
    // Every rank makes every call, whichever prints.
    let middle = walk.get(LEN / 2)?;
    for _ in 0..STEPS {
        walk = smooth::stencil(&walk, Boundary::Wrap).eval()?;
    }
    let (first, total) = (walk.get(0)?, add::reduce(&walk)?);
    if ctx.rank() == 0 {
        println!(
            "reduce: {sum:?}\nscan, halfway: {middle:?}\nstencil, first: {first:?}\nstencil, sum: {total:?}"
        );
        eprintln!("{:.1?} on {} ranks of {ctx}", start.elapsed(), ctx.ranks());
    }
    Ok(())
}
