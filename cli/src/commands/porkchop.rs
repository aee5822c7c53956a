//! `skel porkchop`: the cheapest dates for a flight between two planets.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use skel_algorithms::lambert::{Body, Porkchop};

use crate::Settings;
use crate::calendar::{date_of, day_of};
use crate::output::{self, columns};
use crate::plot::{self, Grid, Layer, Mark, Panel, Scale};
use crate::progress::with_bar;

/// They take about 5 GB.
const MOST_CELLS: usize = 25_000_000;
/// Dates are printed to the minute.
const SHORTEST_STEP: f64 = 0.001;
/// The contours are at these multiples of the lowest C3, rounded up.
const LEVELS: [f64; 7] = [1.05, 1.2, 1.5, 2.0, 3.0, 4.5, 7.0];

#[derive(clap::Args)]
pub struct Arguments {
    /// The planet to leave, from mercury to pluto
    from: String,
    /// The planet to reach
    to: String,
    /// The first and the last date of departure, as in 2020-06-01..2020-09-30
    #[arg(long, value_name = "DATES")]
    depart: String,
    /// The first and the last date of arrival
    #[arg(long, value_name = "DATES")]
    arrive: String,
    /// The days between two dates of the grid
    #[arg(long, value_name = "DAYS", default_value_t = 1.0, allow_negative_numbers = true)]
    step: f64,
    /// The most full revolutions round the Sun
    #[arg(long, value_name = "N", default_value_t = 0)]
    revs: u32,
    /// Draw the contours of C3, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(Serialize)]
struct Report {
    best: Best,
}

#[derive(Serialize)]
struct Best {
    depart: String,
    arrive: String,
    c3: f64,
    v_inf_arrive: f64,
    revolutions: u32,
}

/// The first day, and the number of days.
fn span(range: &str, step: f64) -> Result<(f64, usize)> {
    let (first, last) = range.split_once("..").unwrap_or((range, range));
    let (first, last) = (day_of(first)?, day_of(last.trim_start_matches('='))?);
    ensure!(first <= last, "the range {range} ends before it starts");
    // A step such as 0.1 is not exact.
    Ok((first, ((last - first) / step + 1e-6) as usize + 1))
}

pub fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let (from, to, step): (Body, Body, _) =
        (arguments.from.parse()?, arguments.to.parse()?, arguments.step);
    ensure!(
        (SHORTEST_STEP..f64::INFINITY).contains(&step),
        "--step is {step}, and not a number of days from {SHORTEST_STEP} up"
    );
    let spans = [
        span(&arguments.depart, step).context("--depart")?,
        span(&arguments.arrive, step).context("--arrive")?,
    ];
    let [(_, rows), (_, across)] = spans;
    ensure!(
        rows * across <= MOST_CELLS,
        "{rows} × {across} pairs of dates are more than {MOST_CELLS}; take a longer --step"
    );
    if let Some(path) = &arguments.plot {
        ensure!(
            rows > 1 && across > 1,
            "a plot needs two or more dates of departure, and of arrival"
        );
        plot::check(path, [])?;
    }
    let [departures, arrivals] =
        spans.map(|(first, count)| Vec::from_iter((0..count).map(|k| first + k as f64 * step)));
    ensure!(
        departures[0] < arrivals[across - 1],
        "no date of arrival is after a date of departure"
    );

    let context = settings.context()?;
    let porkchop = with_bar(&context, "solving", |task| {
        Porkchop::new(task, (from, &departures), (to, &arrivals), arguments.revs)
    })?;
    let (row, column, leg) =
        porkchop.best()?.context("the planets are in line with the Sun on all of these dates")?;
    let (depart, arrive) = (date_of(departures[row]), date_of(arrivals[column]));
    let best = Best {
        depart,
        arrive,
        c3: leg.c3,
        v_inf_arrive: leg.v_inf_arrive,
        revolutions: leg.path.revolutions,
    };
    if let Some(path) = &arguments.plot {
        let values = Vec::from_iter(
            porkchop.legs().as_slice()?.iter().map(|leg| leg.ok().map_or(f64::NAN, |leg| leg.c3)),
        );
        let grid = Grid { xs: &departures, ys: &arrivals, values: &values };
        let title = format!(
            "{from} to {to}: C3 in km²/s², at best {:.3} from {} to {}",
            best.c3, best.depart, best.arrive
        );
        plot::save(path, &[panel(title, &grid, (row, column), best.c3)])?;
    }
    let report = Report { best };
    output::print(settings.json, &report, || {
        let best = &report.best;
        let rows = [
            ("depart", best.depart.clone()),
            ("arrive", best.arrive.clone()),
            ("C3", format!("{:.3} km²/s²", best.c3)),
            ("arrival v∞", format!("{:.3} km/s", best.v_inf_arrive)),
            ("revolutions", best.revolutions.to_string()),
        ];
        columns(&rows.map(|(name, value)| vec![name.to_string(), value]))
    })
}

fn panel(title: String, grid: &Grid, (row, column): (usize, usize), lowest: f64) -> Panel {
    let two_digits = |value: f64| {
        let unit = 10_f64.powf(value.log10().floor() - 1.0);
        (value / unit).ceil() * unit
    };
    let contour = |(number, factor): (usize, &f64)| {
        let level = two_digits(lowest.max(0.1) * factor);
        let label = output::rounded(level, 2);
        Layer {
            name: String::new(),
            colour: 1 + number,
            mark: Mark::Contour(label, grid.contour(level)),
        }
    };
    let mut layers = Vec::from_iter(LEVELS.iter().enumerate().map(contour));
    let best = Mark::Points(vec![((grid.xs[row], grid.ys[column]), 0.0)]);
    layers.push(Layer { name: String::new(), colour: 0, mark: best });
    let ends = |days: &[f64]| days[0]..days[days.len() - 1];
    let scale = Scale::Dates(ends(grid.xs), ends(grid.ys));
    Panel { title, x_label: "departure".to_string(), y_label: "arrival".to_string(), scale, layers }
}
