//! Finds neutral pions among all pairs of photons, after Bruscino (2011): in one huge event, and in
//! a million small ones.

#[path = "../figure/mod.rs"]
mod figure;
mod search;
mod simulate;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Parser;
use figure::{FONT, Figure};
use plotters::coord::Shift;
use plotters::prelude::*;
use search::{Candidate, Window, search};
use simulate::{PION_MASS, WINDOW};
use skel::prelude::*;

/// The plot has a bin for each MeV of this range.
const LOWEST: f32 = 0.08;
const BINS: usize = 110;

/// Finds neutral pions among simulated photons.
#[derive(Parser)]
struct Arguments {
    /// The number of small events
    #[arg(long, default_value_t = 1_000_000, value_parser = clap::value_parser!(u32).range(..=20_000_000))]
    events: u32,
    /// The number of photons in the huge event
    #[arg(long, default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(..=300_000))]
    photons: u32,
    /// Where to draw the mass peak, as SVG or PNG
    #[arg(long, value_name = "FILE", default_value = "photon_pairs.png")]
    plot: PathBuf,
}

#[skeleton(map)]
fn bin_of(candidate: Candidate) -> Option<usize> {
    let bin = (1000.0 * (candidate.mass_squared.sqrt() - LOWEST)) as usize;
    (bin < BINS).then_some(bin)
}

struct Peak(Vec<usize>);

impl Figure for Peak {
    fn draw<B: DrawingBackend<ErrorType: 'static>>(
        &self,
        area: &DrawingArea<B, Shift>,
    ) -> Result<()> {
        let (left, top) =
            (1000.0 * LOWEST, self.0.iter().fold(10, |top, &count| top.max(count + count / 10)));
        let mut chart = ChartBuilder::on(area)
            .caption(
                format!("Pairs of photons, and the π⁰ at {:.0} MeV", 1000.0 * PION_MASS),
                (FONT, 20),
            )
            .margin(20)
            .x_label_area_size(50)
            .y_label_area_size(100)
            .build_cartesian_2d(left..left + BINS as f32, 0.0..top as f32)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style((FONT, 15))
            .y_label_formatter(&|count| format!("{count:.0}"))
            .x_desc("mass (MeV)")
            .y_desc("pairs in each MeV")
            .draw()?;
        let bar = |(bin, &count): (usize, &usize)| {
            Rectangle::new(
                [(left + bin as f32, 0.0), (left + bin as f32 + 1.0, count as f32)],
                RGBColor(0, 114, 178).filled(),
            )
        };
        chart.draw_series(self.0.iter().enumerate().map(bar))?;
        Ok(())
    }
}

fn main() -> Result<()> {
    let (arguments, ctx) = (Arguments::parse(), Context::new()?);
    let huge = ctx.ragged_from_segments([simulate::event(0, arguments.photons as usize / 2)]);
    let small = ctx.ragged_from_segments(simulate::small_events(arguments.events as usize));
    // Nearly all pairs of the huge event are chance ones, so its window is narrow.
    for (events, window) in [(&huge, Window(0.1345 * 0.1345, 0.1355 * 0.1355)), (&small, WINDOW)] {
        let start = Instant::now();
        let found = search(events, window)?.values().len();
        let (photons, seconds) = (events.values().len(), start.elapsed().as_secs_f64());
        println!(
            "{photons} photons in {} events: {found} candidates in {seconds:.2} s, on {ctx}",
            events.len()
        );
    }
    let shown = Window(LOWEST.powi(2), (LOWEST + BINS as f32 / 1000.0).powi(2));
    Peak(bin_of::map(&search(&small, shown)?).histogram(BINS)?.into_vec()?)
        .save(&arguments.plot)?;
    println!("drew {}", arguments.plot.display());
    Ok(())
}
