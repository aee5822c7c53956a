//! The linearised track fit of a hardware trigger, after Amerio and others: every combination of a
//! road's hits is fitted by integer multiply-adds, and cut on χ².

mod fit;
mod simulate;
mod train;

use std::time::Instant;

use fit::{SIGMA, fit_roads};
use skel::prelude::*;

const EVENTS: u64 = 3000;
/// With three degrees of freedom, it keeps 99.9% of the true tracks.
const MOST_CHI2: f32 = 16.27;

fn main() -> skel::Result<()> {
    let (ctx, constants) = (Context::new()?, train::train());
    let truth = Vec::from_iter((0..EVENTS).map(simulate::event));
    let events = ctx.ragged_from_segments(
        truth.iter().map(|event| Vec::from_iter(event.iter().map(|road| road.0))),
    );
    let fit_all = || fit_roads(&events, &constants, (MOST_CHI2 * (SIGMA * SIGMA) as f32) as u32);
    // The first call builds the kernels.
    let (tracks, start) = (fit_all()?, Instant::now());
    fit_all()?;
    let rate = EVENTS as f64 / start.elapsed().as_secs_f64();

    let (mut found, mut squares) = (0, 0.0);
    for (roads, tracks) in truth.iter().zip(tracks.to_vecs()?) {
        for (_, combination, parameters) in roads {
            let own = tracks.iter().filter(|track| track.combination == *combination);
            let errors = own.map(|track| (f64::from(track.parameters[1]) - parameters[1]).abs());
            if let Some(error) = errors.reduce(f64::min) {
                (found, squares) = (found + 1, squares + error * error);
            }
        }
    }
    let (roads, resolution) =
        (events.values().len(), 1000.0 * simulate::UNITS[1] * (squares / found as f64).sqrt());
    println!("{rate:.0} events a second, on {ctx}");
    println!(
        "{} tracks pass in {roads} roads, and {found} of them are the true one",
        tracks.values().len()
    );
    println!("d₀ is off by {resolution:.1} µm");
    Ok(())
}
