//! Lambert's problem, on the workload of Arora and Russell (2010).

#[path = "../../algorithms/tests/transfers/mod.rs"]
mod transfers;

use std::f64::consts::{LN_2, PI};

use rayon::prelude::*;
use skel::linalg::SVector;
use skel_algorithms::Checked;
use skel_algorithms::lambert::{Branch, Direction, Path, Transfer, Trip, solve_batch};
use skel_benches::{Bench, Contest, Limit};

const TRIPS: u64 = 1 << 19;

/// The time of flight and its derivatives, and y.
fn curve(x: f64, lambda: f64, turns: f64) -> [f64; 5] {
    let (e, gap, cube) = (1.0 - x * x, 1.0 - lambda * lambda, lambda.powi(3));
    let (y, root) = ((1.0 - lambda * lambda * e).sqrt(), e.abs().sqrt());
    let eta = y - lambda * x;
    let time = if turns == 0.0 && (x - 1.0).abs() < 0.01 {
        let s = 0.5 * (1.0 - lambda - x * eta);
        let series =
            (0..10).rev().fold(1.0, |sum, n| 1.0 + sum * s * (n as f64 + 3.0) / (n as f64 + 2.5));
        2.0 / 3.0 * eta.powi(3) * series + 2.0 * lambda * eta
    } else {
        let psi = if e > 0.0 { (x * y + lambda * e).acos() } else { (eta * root).asinh() };
        ((psi + turns) / root - x + lambda * y) / e
    };
    let first = (3.0 * time * x - 2.0 + 2.0 * cube * x / y) / e;
    let second = (3.0 * time + 5.0 * x * first + 2.0 * gap * cube / y.powi(3)) / e;
    let third = (7.0 * x * second + 8.0 * first - 6.0 * gap * lambda.powi(5) * x / y.powi(5)) / e;
    [time, first, second, third, y]
}

/// Izzo's method as scalar code, which stops as soon as it has converged.
fn izzo(Trip { from, to, time, mu }: Trip<f64>, path: Path) -> Option<[SVector<f64, 3>; 2]> {
    let (r1, r2, chord) = (from.norm(), to.norm(), (to - from).norm());
    let (s, first, second) = (0.5 * (r1 + r2 + chord), from * (1.0 / r1), to * (1.0 / r2));
    let normal = first.cross(second);
    let sign =
        if (normal[2] < 0.0) == (path.direction == Direction::Prograde) { -1.0 } else { 1.0 };
    let (lambda, time) = (sign * (1.0 - chord / s).sqrt(), (2.0 * mu / s.powi(3)).sqrt() * time);
    let turns = PI * f64::from(path.revolutions);
    let at_zero = lambda.acos() + lambda * (1.0 - lambda * lambda).sqrt();
    if time < turns {
        return None;
    } else if turns > 0.0 && time < turns + at_zero {
        let mut x = 0.0;
        let least = (0..12).find_map(|_| {
            let [time, d1, d2, d3, _] = curve(x, lambda, turns);
            let step = d1 * d2 / (d2 * d2 - 0.5 * d1 * d3);
            x -= step;
            (step.abs() < 1e-8).then_some(time)
        });
        least.filter(|&least| least <= time)?;
    }
    let parabolic = 2.0 / 3.0 * (1.0 - lambda.powi(3));
    let side = |ratio: f64| 1.0 - 2.0 / (ratio.powf(2.0 / 3.0) + 1.0);
    let mut x = match path.branch {
        Branch::ShortPeriod if turns > 0.0 => side((turns + PI) / (8.0 * time)),
        Branch::LongPeriod if turns > 0.0 => side(8.0 * time / turns),
        _ if time >= at_zero => (at_zero / time).powf(2.0 / 3.0) - 1.0,
        _ if time >= parabolic => (at_zero / time).powf(LN_2 / (at_zero / parabolic).ln()) - 1.0,
        _ => 1.0 + 2.5 * parabolic * (parabolic - time) / (time * (1.0 - lambda.powi(5))),
    };
    for _ in 0..15 {
        let [own, d1, d2, d3, _] = curve(x, lambda, turns);
        let excess = own - time;
        let step = excess * (d1 * d1 - 0.5 * excess * d2)
            / (d1 * (d1 * d1 - excess * d2) + d3 * excess * excess / 6.0);
        x -= step;
        if step.abs() < 1e-5 {
            break;
        }
    }
    let (y, gamma, rho) =
        ((1.0 - lambda * lambda * (1.0 - x * x)).sqrt(), (0.5 * mu * s).sqrt(), (r1 - r2) / chord);
    let across = normal * (sign / normal.norm() * (1.0 - rho * rho).sqrt() * (y + lambda * x));
    let (less, more) = (lambda * y - x, lambda * y + x);
    Some([
        (first * (less - rho * more) + across.cross(first)) * (gamma / r1),
        (across.cross(second) - second * (less + rho * more)) * (gamma / r2),
    ])
}

fn lambert(bench: &mut Bench) {
    let trips = Vec::from_iter((0..TRIPS).map(transfers::random_trip));
    let paths = [0, 1, 2, 9, 10].map(|number| Path::numbered(number, Direction::Prograde));
    let scalar = |path| trips.par_iter().map(|&trip| izzo(trip, path)).collect::<Vec<_>>();
    let expected = &paths.map(scalar);
    let agrees = |(found, peer): (&Checked<Transfer<f64>>, &Option<[SVector<f64, 3>; 2]>)| match (
        found.ok(),
        peer,
    ) {
        (Some(own), Some(peer)) => (own.departure - peer[0]).norm() < 1e-6 * peer[0].norm(),
        (own, peer) => own.is_none() && peer.is_none(),
    };
    let mut contest = Contest::of_length("Lambert, five paths", trips.len());
    let bytes = size_of::<Trip<f64>>() + size_of::<Checked<Transfer<f64>>>();
    contest.limit(Limit::Copy(paths.len() * trips.len() * bytes));
    contest.peer("rayon", |turn| {
        let found = paths.map(|path| turn.time(|| scalar(path)));
        turn.check(|| found == *expected);
    });
    for (device, ctx) in bench.contexts() {
        let trips = ctx.vector(trips.clone());
        contest.ours(device, move |turn| {
            let found = paths.map(|path| turn.time(|| solve_batch(&ctx, &trips, path).unwrap()));
            let found = found.iter().flat_map(|found| found.as_slice().unwrap());
            turn.check(|| found.zip(expected.iter().flatten()).all(agrees));
        });
    }
    contest.target(&["cpu"], 2.0, "rayon");
    contest.run(bench);
}

skel_benches::jobs!(lambert);
