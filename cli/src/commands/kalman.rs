//! `skel kalman`.

use std::array;
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail, ensure};
use serde::Serialize;
use skel::linalg::{SMatrix, SVector};
use skel_algorithms::kalman::{Estimate, Gaussian, Kalman, Method, Model, Observed};
use skel_algorithms::{Error, Problem};

use crate::Settings;
use crate::output::{self, rounded};
use crate::plot::{self, Layer, Mark, Panel, Scale};
use crate::progress::with_bar;
use crate::read::model::{MOST_COLUMNS, MOST_STATES, ModelFile, line_of};
use crate::read::{Row, Table, Text};

const MOST_ROWS: usize = 2_000_000;
/// One thread is through a shorter series before a scan's kernels are built.
const SCAN_FROM: usize = 20_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// A table with a row for each step; an empty cell, NA or NaN is missing
    data: PathBuf,
    /// The model, in TOML
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// Where to write the states and their standard deviations, as CSV
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Where to draw the data and the smoothed band (.svg or .png)
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(Serialize)]
struct Report<'a> {
    log_likelihood: f64,
    filtered: &'a [Vec<f64>],
    smoothed: &'a [Vec<f64>],
}

/// The observed columns of a table.
struct Series<'a> {
    table: &'a Table<'a>,
    columns: Vec<usize>,
    rows: Vec<&'a Row>,
    values: Vec<Vec<Option<f64>>>,
}

/// A list for each step.
#[derive(Default)]
struct States {
    log_likelihood: f64,
    means: Vec<Vec<f64>>,
    deviations: Vec<Vec<f64>>,
    /// The mean and the deviation of each column, without its noise.
    signals: Vec<Vec<(f64, f64)>>,
}

impl<'a> Series<'a> {
    fn new(table: &'a Table, model: &ModelFile) -> Result<Self> {
        let columns = model
            .columns
            .get_ref()
            .iter()
            .map(|column| table.column(&column.wanted()))
            .collect::<Result<Vec<_>>>()?;
        // Beside a column of times, a row of empty cells is a gap in the sheet and no step.
        let are_all_observed = (0..table.names.len()).all(|column| columns.contains(&column));
        let rows =
            Vec::from_iter(table.rows.iter().filter(|row| are_all_observed || !row.is_empty()));
        ensure!(
            rows.len() <= MOST_ROWS,
            "{} has {} rows, but the limit is {MOST_ROWS}",
            table.text.name,
            rows.len()
        );
        let between = rows.first().map_or(0, |row| row.line)..rows.last().map_or(0, |row| row.line);
        let mut blank = table
            .text
            .lines()
            .filter(|(line, text)| between.contains(line) && text.trim_matches(' ').is_empty());
        if let Some((line, _)) = blank.next().filter(|_| table.names.len() == 1) {
            bail!(table.text.at(line, "in a single column, a blank line could be a missing value; write NA there, or remove the line"));
        }
        let values = rows.iter().map(|row| {
            columns.iter().map(|&column| table.number_or_missing(row, column)).collect()
        });
        Ok(Series { table, values: values.collect::<Result<_>>()?, columns, rows })
    }

    /// The name and the values of the first other column that rises; or else the rows' numbers.
    fn axis(&self) -> (String, Vec<f64>) {
        let rising = |column: usize| {
            let values = self
                .rows
                .iter()
                .map(|row| self.table.number(row, column).ok())
                .collect::<Option<Vec<f64>>>()?;
            values.is_sorted_by(|a, b| a < b).then(|| (self.table.names[column].clone(), values))
        };
        let others = (0..self.table.names.len()).filter(|column| {
            !self.columns.contains(column) && !self.table.names[*column].is_empty()
        });
        others.filter_map(rising).next().unwrap_or_else(|| {
            ("row".to_string(), (1..=self.rows.len()).map(|row| row as f64).collect())
        })
    }

    fn panels(&self, smoothed: &States) -> Vec<Panel> {
        let (x_label, times) = self.axis();
        let panel = |(k, &column): (usize, &usize)| {
            let name = Some(self.table.names[column].clone())
                .filter(|name| !name.is_empty())
                .unwrap_or_else(|| self.table.describe(column));
            let data = times
                .iter()
                .zip(&self.values)
                .filter_map(|(&time, row)| Some(((time, row[k]?), 0.0)));
            let band = times
                .iter()
                .zip(&smoothed.signals)
                .map(|(&time, row)| ((time, row[k].0), 2.0 * row[k].1));
            let layers = vec![
                Layer { name: "data".to_string(), colour: 0, mark: Mark::Points(data.collect()) },
                Layer {
                    name: "smoothed ± 2σ".to_string(),
                    colour: 1,
                    mark: Mark::Band(band.collect()),
                },
            ];
            Panel {
                title: name.clone(),
                x_label: x_label.clone(),
                y_label: name,
                scale: Scale::Linear,
                layers,
            }
        };
        self.columns.iter().enumerate().map(panel).collect()
    }

    fn csv(&self, both: &[States; 2]) -> Result<Vec<u8>> {
        let ((name, times), states) = (self.axis(), both[0].means.first().map_or(0, Vec::len));
        let kinds = ["filtered", "filtered_sd", "smoothed", "smoothed_sd"].into_iter();
        let names = Vec::from_iter([name].into_iter().chain(
            kinds.flat_map(|kind| (1..=states).map(move |state| format!("{kind}_{state}"))),
        ));
        let row = |(step, time): (usize, f64)| {
            [time]
                .into_iter()
                .chain(
                    both.iter()
                        .flat_map(|own| own.means[step].iter().chain(&own.deviations[step]))
                        .copied(),
                )
                .collect()
        };
        output::csv(&names, times.into_iter().enumerate().map(row))
    }
}

/// States and components beyond the model's own are known to be zero, and change nothing.
fn estimate<const N: usize, const M: usize>(
    ctx: &skel::Context,
    file: &ModelFile,
    series: &Series,
    estimate: Estimate,
) -> Result<States, Error> {
    fn padded<const R: usize, const C: usize>(
        rows: &toml::Spanned<Vec<Vec<f64>>>,
    ) -> SMatrix<f64, R, C> {
        SMatrix::from_fn(|i, j| {
            rows.get_ref().get(i).and_then(|row| row.get(j)).copied().unwrap_or(0.0)
        })
    }
    let (start, h) = (file.initial_state.get_ref(), padded::<M, N>(&file.observation));
    let model = Model {
        transition: padded(&file.transition),
        process_noise: padded(&file.process_noise),
        observation: h,
        observation_noise: padded(&file.observation_noise),
    };
    let prior = Gaussian {
        mean: SVector::from_fn(|i, _| start.get(i).copied().unwrap_or(0.0)),
        covariance: padded(&file.initial_covariance),
    };
    let data =
        Vec::from_iter(series.values.iter().map(|row| {
            Observed::from(array::from_fn::<_, M, _>(|k| row.get(k).copied().flatten()))
        }));
    let method = if data.len() < SCAN_FROM { Method::Sequential } else { Method::Scan };
    let found = with_bar(ctx, "filtering", |task| {
        Kalman::new(model, prior).series(task, &data, method, estimate)
    })?;
    let mut states = States { log_likelihood: found.fit.log_likelihood, ..States::default() };
    for Gaussian { mean, covariance } in found.states {
        let (signal, spread) = (h * mean, h * covariance * h.transpose());
        states.means.push(mean.to_array()[..start.len()].to_vec());
        states
            .deviations
            .push((0..start.len()).map(|k| covariance[(k, k)].max(0.0).sqrt()).collect());
        states.signals.push(
            (0..series.columns.len())
                .map(|k| (signal[k], spread[(k, k)].max(0.0).sqrt()))
                .collect(),
        );
    }
    Ok(states)
}

fn explain(error: Error, (text, model): (&Text, &ModelFile), series: &Series) -> anyhow::Error {
    let Error::Fault(fault) = error else { return error.into() };
    let (key, matrix) = match fault.problem {
        Problem::PriorCovariance => ("initial_covariance", &model.initial_covariance),
        Problem::ProcessNoise => ("process_noise", &model.process_noise),
        Problem::ObservationNoise => ("observation_noise", &model.observation_noise),
        Problem::Variance => {
            return series.table.text.error(
                series.rows[fault.index].line,
                "the model leaves this observation no variance; raise `observation_noise`",
            );
        }
        _ => {
            return series
                .table
                .text
                .error(series.rows[fault.index].line, "the state overflows here");
        }
    };
    anyhow!(
        text.at(
            line_of(text, matrix),
            format!("`{key}` is not symmetric and positive semi-definite")
        )
    )
}

pub fn run(Arguments { data, model, out, plot }: &Arguments, settings: &Settings) -> Result<()> {
    let inputs = [data, model].map(PathBuf::as_path);
    out.iter().try_for_each(|path| output::check_place(path, inputs))?;
    plot.iter().try_for_each(|path| plot::check(path, inputs.into_iter().chain(out.as_deref())))?;
    let (text, model_text) = (Text::read(data, settings.decimal)?, Text::read(model, None)?);
    let (table, model) = (Table::new(&text)?, ModelFile::read(&model_text)?);
    let (series, ctx, states) =
        (Series::new(&table, &model)?, settings.context()?, model.initial_state.get_ref().len());
    let run = if states <= 4 && series.columns.len() <= 2 {
        estimate::<4, 2>
    } else {
        estimate::<MOST_STATES, MOST_COLUMNS>
    };
    let run = |goal| {
        run(&ctx, &model, &series, goal)
            .map_err(|error| explain(error, (&model_text, &model), &series))
    };
    let both = [run(Estimate::Filtered)?, run(Estimate::Smoothed)?];
    let [filtered, smoothed] = &both;
    ensure!(filtered.log_likelihood.is_finite(), "{}: the log-likelihood overflows", text.name);
    out.iter().try_for_each(|path| output::write_whole(path, &series.csv(&both)?))?;
    plot.iter().try_for_each(|path| plot::save(path, &series.panels(smoothed)))?;

    let report = Report {
        log_likelihood: filtered.log_likelihood,
        filtered: &filtered.means,
        smoothed: &smoothed.means,
    };
    output::print(settings.json, &report, || {
        let (steps, missing) = (
            series.rows.len(),
            series.values.iter().flatten().filter(|value| value.is_none()).count(),
        );
        let cell = |step: usize, k: usize| {
            format!(
                "{} ± {}",
                rounded(smoothed.means[step][k], 7),
                rounded(smoothed.deviations[step][k], 3)
            )
        };
        let mut rows =
            vec![Vec::from(["state", "smoothed, first row", "last row"].map(String::from))];
        rows.extend(
            (0..states)
                .filter(|_| steps > 0)
                .map(|k| vec![(k + 1).to_string(), cell(0, k), cell(steps - 1, k)]),
        );
        format!(
            "{steps} rows, {missing} missing values, log-likelihood {:.6}\n\n{}",
            report.log_likelihood,
            output::columns(&rows)
        )
    })
}
