//! Finds a planet's period in a star's radial velocities.
//!
//! `cargo run --release --example planet_search [FILE]` reads rows of time (days), velocity and
//! error, and fits a sinusoid at each of a million periods. Without a file it simulates a star.

use std::error::Error;
use std::f64::consts::TAU;
use std::process::ExitCode;
use std::time::Instant;

use skel::prelude::*;

const TRIALS: usize = 1_000_000;
const SHORTEST_PERIOD: f64 = 1.1;

#[derive(Clone, Copy, Element)]
struct Observation {
    time: f64,
    velocity: f64,
    weight: f64,
}

#[derive(Clone, Copy, Element)]
struct Fit {
    period: f64,
    chi2: f64,
}

/// The χ² of the best sinusoid at one frequency. The weighted mean of the velocities is zero.
#[skeleton(map)]
fn fit_sinusoid(trial: usize, step: f64, observations: &[Observation]) -> Fit {
    let frequency = 1.0 / SHORTEST_PERIOD - step * trial as f64;
    let [mut w, mut s, mut c, mut ss, mut sc, mut vs, mut vc, mut vv] = [0.0; 8];
    for &Observation { time, velocity, weight } in observations {
        let (sin, cos) = (TAU * frequency * time).sin_cos();
        (w, s, c) = (w + weight, s + weight * sin, c + weight * cos);
        (ss, sc) = (ss + weight * sin * sin, sc + weight * sin * cos);
        (vs, vc) = (vs + weight * velocity * sin, vc + weight * velocity * cos);
        vv += weight * velocity * velocity;
    }
    // The normal equations, with the offset eliminated.
    let (ss, sc, cc) = (ss - s * s / w, sc - s * c / w, w - ss - c * c / w);
    let determinant = ss * cc - sc * sc;
    let explained = (cc * vs * vs - 2.0 * sc * vs * vc + ss * vc * vc) / determinant;
    Fit {
        period: 1.0 / frequency,
        chi2: if determinant > 1e-9 * w * w { vv - explained } else { vv },
    }
}

#[skeleton(reduce, identity = Fit { period: f64::NAN, chi2: f64::INFINITY })]
fn better(a: Fit, b: Fit) -> Fit {
    if b.chi2 < a.chi2 { b } else { a }
}

fn search() -> Result<(), Box<dyn Error>> {
    let mut observations = match std::env::args_os().nth(1) {
        Some(path) => {
            read(path.as_ref()).map_err(|cause| format!("{}: {cause}", path.display()))?
        }
        None => simulate(),
    };
    let span = centre(&mut observations);
    if observations.len() < 4 || span < SHORTEST_PERIOD {
        return Err("a fit needs at least 4 observations, over more than 1.1 days".into());
    }
    let step = (1.0 / SHORTEST_PERIOD - 0.5 / span) / TRIALS as f64;

    let ctx = Context::new()?;
    let (observations, start) = (ctx.vector(observations), Instant::now());
    let best = better::reduce(fit_sinusoid::map(ctx.indices(TRIALS), step, &observations))?;
    if !best.chi2.is_finite() {
        return Err("the numbers are too large to fit; check their units".into());
    }
    println!("device: {ctx}");
    println!("time: {:.3} s for {TRIALS} periods", start.elapsed().as_secs_f64());
    println!("chi2: {:.1} for {} observations", best.chi2, observations.len());
    println!("best period: {:.5}", best.period);
    Ok(())
}

/// Counts time from the first observation and velocity from the mean, and gives the time span.
fn centre(observations: &mut [Observation]) -> f64 {
    let first = observations.iter().map(|o| o.time).fold(f64::INFINITY, f64::min);
    let total: f64 = observations.iter().map(|o| o.weight).sum();
    let mean = observations.iter().map(|o| o.weight * o.velocity).sum::<f64>() / total;
    for observation in observations.iter_mut() {
        observation.time -= first;
        observation.velocity -= mean;
    }
    observations.iter().map(|o| o.time).fold(0.0, f64::max)
}

fn read(path: &std::path::Path) -> Result<Vec<Observation>, Box<dyn Error>> {
    let bytes = std::fs::read(path)?;
    // Honours a byte-order mark. In other code pages, only comments can be misread.
    let text = encoding_rs::UTF_8.decode(&bytes).0.replace("\r\n", "\n");
    let mut observations = Vec::new();
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let row =
            line.split('#').next().unwrap_or("").trim().trim_end_matches([',', ';', '\u{1a}']);
        let problem = || {
            format!("line {number}: expected time, velocity and a positive error, not `{row:.80}`")
        };
        match numbers(row)[..] {
            [] => {}
            [Some(time), Some(velocity), Some(error), ..] if error > 0.0 => {
                observations.push(Observation { time, velocity, weight: error.powi(-2) });
            }
            // A title, or the names of the columns.
            [None, ref rest @ ..]
                if observations.is_empty() && !matches!(rest, [Some(_), Some(_), ..]) => {}
            _ => return Err(problem().into()),
        }
    }
    Ok(observations)
}

/// Commas separate the cells only where nothing else does; elsewhere they are decimal commas.
fn numbers(row: &str) -> Vec<Option<f64>> {
    let has_spaced_cells = row.split_whitespace().filter(|cell| !cell.ends_with(',')).count() > 2;
    let cells: Vec<&str> = match row {
        _ if row.contains(';') => row.split(';').collect(),
        _ if row.contains(',') && !has_spaced_cells => row.split(',').collect(),
        _ => row.split_whitespace().collect(),
    };
    let parse = |cell: &str| {
        cell.trim().trim_matches('"').replace(',', ".").replace(['D', 'd'], "e").parse().ok()
    };
    cells.into_iter().map(|cell| parse(cell).filter(|number: &f64| number.is_finite())).collect()
}

/// A planet of 12.345 days, seen on 150 uneven nights with a scatter of a few m/s.
fn simulate() -> Vec<Observation> {
    println!("no file given: simulating a planet with a period of 12.345 days");
    let observe = |night: u32| {
        let scatter = |salt: f64| (f64::from(night * night) * salt).fract() - 0.5;
        let time = 6.0 * (f64::from(night) + scatter(0.618_034));
        let velocity = 30.0 * (TAU * time / 12.345).sin() + 10.0 * scatter(0.414_214);
        Observation { time, velocity, weight: 12.0 / 100.0 }
    };
    (0..150).map(observe).collect()
}

fn main() -> ExitCode {
    search().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
