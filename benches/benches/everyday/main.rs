//! Programs as a newcomer writes them, each beside the same body under rayon.

mod programs;

use std::f64::consts::TAU;

use programs::{Contract, PIXELS, Point, RAYS, VOXELS, ours, plain};
use rayon::prelude::*;
use skel::prelude::*;
use skel_benches::{Bench, Contest, Row, open, random};

const EACH_TARGET: f64 = 1.3;
const MEAN_TARGET: f64 = 3.5;

fn fraction(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1_u64 << 53) as f64
}

/// The results may differ by the rounding of the two libraries' math.
fn compare<T: Element>(
    bench: &mut Bench,
    (job, size): (&str, &str),
    ours: impl Fn() -> skel::Result<Vector<T>>,
    plain: impl Fn(&mut Vec<T>),
    is_close: impl Fn(T, T) -> bool,
) -> Vec<Row> {
    let (mut expected, mut results) = (Vec::new(), Vec::new());
    plain(&mut expected);
    let agrees = |found: &[T]| {
        found.len() == expected.len() && found.iter().zip(&expected).all(|(&a, &b)| is_close(a, b))
    };
    let mut contest = Contest::new(job, size);
    contest.ours("cpu", |turn| {
        turn.run(|| ours().unwrap(), |found| agrees(found.as_slice().unwrap()))
    });
    contest.peer("rayon", |turn| {
        turn.time(|| plain(&mut results));
        turn.check(|| agrees(&results));
    });
    contest.target(&["cpu"], EACH_TARGET, "rayon");
    contest.run(bench)
}

fn search(bench: &mut Bench, ctx: &Context) -> Vec<Row> {
    const RATES: usize = 1_000_000;
    let sample = |k: u8| (f32::from(k) / 8.0, (1000.0 * (-f32::from(k) / 16.0).exp()).round());
    let samples = Vec::from_iter((0..64).map(sample));
    let held = ctx.vector(samples.clone());
    let ours = || {
        Ok(ctx.vector(vec![ours::better::reduce(ours::try_rate::map(ctx.indices(RATES), &held))?]))
    };
    let plain = |best: &mut Vec<_>| {
        let trials = (0..RATES).into_par_iter().map(|number| plain::try_rate(number, &samples));
        *best = vec![trials.reduce(|| (f32::INFINITY, 0.0), plain::better)];
    };
    compare(bench, ("The tutorial's search", "10^6"), ours, plain, |a, b| (a.1 - b.1).abs() < 1e-4)
}

fn mandelbrot(bench: &mut Bench, ctx: &Context) -> Vec<Row> {
    let ours = || ours::escape_time::map(ctx.indices(PIXELS * PIXELS)).eval();
    let plain = |counts: &mut _| {
        (0..PIXELS * PIXELS).into_par_iter().map(plain::escape_time).collect_into_vec(counts)
    };
    compare(bench, ("Mandelbrot", "1024²"), ours, plain, |a, b| a == b)
}

fn kepler(bench: &mut Bench, ctx: &Context) -> Vec<Row> {
    let means = random(1, 1_000_000, |bits| TAU * fraction(bits));
    let eccentricities = random(2, 1_000_000, |bits| 0.95 * fraction(bits));
    let held = [&means, &eccentricities].map(|numbers| ctx.vector(numbers.clone()));
    let ours = || ours::eccentric_anomaly::zip(&held[0], &held[1]).eval();
    let plain = |anomalies: &mut _| {
        let orbits = means.par_iter().zip(&eccentricities);
        orbits.map(|(&mean, &e)| plain::eccentric_anomaly(mean, e)).collect_into_vec(anomalies);
    };
    compare(bench, ("Kepler's equation, with an exit", "10^6"), ours, plain, |a, b| {
        (a - b).abs() < 1e-11
    })
}

fn options(bench: &mut Bench, ctx: &Context) -> Vec<Row> {
    let contracts = random(3, 10_000, |bits| {
        let [spot, strike, years] = [0, 16, 32].map(|shift| fraction(bits << shift) as f32);
        Contract {
            spot: 80.0 + 40.0 * spot,
            strike: 80.0 + 40.0 * strike,
            years: 0.25 + 2.0 * years,
        }
    });
    let held = ctx.vector(contracts.clone());
    let ours = || ours::american_put::map(&held, 0.05, 0.3).eval();
    let plain = |prices: &mut _| {
        contracts
            .par_iter()
            .map(|&contract| plain::american_put(contract, 0.05, 0.3))
            .collect_into_vec(prices);
    };
    compare(bench, ("Binomial option tree", "10^4"), ours, plain, |a, b| (a - b).abs() < 0.01)
}

/// A shaken lattice of 20³ atoms, at the density of a liquid.
fn forces(bench: &mut Bench, ctx: &Context) -> Vec<Row> {
    let atoms =
        Vec::from_iter(random(4, 8000, |bits| bits).into_iter().enumerate().map(|(n, bits)| {
            let along = |site: usize, shift: u32| {
                1.08 * (site % 20) as f32 + 0.2 * fraction(bits << shift) as f32
            };
            Point { x: along(n, 0), y: along(n / 20, 16), z: along(n / 400, 32) }
        }));
    let held = ctx.vector(atoms.clone());
    let ours = || ours::force_on::map(&held, &held, 2.5).eval();
    let plain = |forces: &mut _| {
        atoms.par_iter().map(|&atom| plain::force_on(atom, &atoms, 2.5)).collect_into_vec(forces)
    };
    let is_equal = |a: Point, b: Point| [a.x, a.y, a.z] == [b.x, b.y, b.z];
    compare(bench, ("Lennard-Jones forces", "8,000"), ours, plain, is_equal)
}

/// A rippled cloud, whose middle is opaque.
fn rays(bench: &mut Bench, ctx: &Context) -> Vec<Row> {
    let volume = Vec::from_iter((0..VOXELS.pow(3)).map(|n| {
        let [x, y, z] = [n, n / VOXELS, n / VOXELS / VOXELS]
            .map(|k| 2.0 * (k % VOXELS) as f32 / VOXELS as f32 - 1.0);
        12.0 * (-4.0 * (x * x + y * y + z * z)).exp() * (1.0 + (9.0 * x).sin() * (7.0 * y).sin())
    }));
    let held = ctx.vector(volume.clone());
    let ours = || ours::brightness::map(ctx.indices(RAYS * RAYS), &held).eval();
    let plain = |image: &mut _| {
        (0..RAYS * RAYS)
            .into_par_iter()
            .map(|ray| plain::brightness(ray, &volume))
            .collect_into_vec(image)
    };
    compare(bench, ("Ray marching", "384²"), ours, plain, |a, b| (a - b).abs() < 0.005)
}

fn table(bench: &mut Bench, ctx: &Context) -> Vec<Row> {
    let xs = Vec::from_iter((0..1000).map(|k| (f64::from(k) / 999.0).powi(2)));
    let (ys, queries) =
        (Vec::from_iter(xs.iter().map(|x| (TAU * x).sin())), random(5, 1_000_000, fraction));
    let held = [&queries, &xs, &ys].map(|numbers| ctx.vector(numbers.clone()));
    let ours = || ours::interpolate::map(&held[0], &held[1], &held[2]).eval();
    let plain = |values: &mut _| {
        queries.par_iter().map(|&x| plain::interpolate(x, &xs, &ys)).collect_into_vec(values)
    };
    compare(bench, ("Interpolation in a table", "10^6"), ours, plain, |a, b| a == b)
}

fn oscillators(bench: &mut Bench, ctx: &Context) -> Vec<Row> {
    let dampings = random(6, 10_000, |bits| 0.1 + 4.9 * fraction(bits));
    let held = ctx.vector(dampings.clone());
    let ours = || ours::oscillate::map(&held, 10.0).eval();
    let plain = |ends: &mut _| {
        dampings.par_iter().map(|&damping| plain::oscillate(damping, 10.0)).collect_into_vec(ends)
    };
    compare(bench, ("ODE with adaptive steps", "10^4"), ours, plain, |a, b| (a - b).abs() < 1e-6)
}

fn programs(bench: &mut Bench) {
    let ctx = open("cpu");
    let all = [search, mandelbrot, kepler, options, forces, rays, table, oscillators];
    let rows = Vec::from_iter(all.into_iter().flat_map(|program| program(bench, &ctx)));
    bench.record_mean("Those eight, geometric mean", &rows, MEAN_TARGET);
    ctx.cpu_paths().iter().for_each(|path| eprintln!("{path}"));
}

skel_benches::jobs!(programs);
