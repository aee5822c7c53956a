//! A Kalman filter's model, from TOML.

use anyhow::{Result, anyhow};
use serde::Deserialize;
use toml::Spanned;

use super::Text;

pub const MOST_STATES: usize = 12;
pub const MOST_COLUMNS: usize = 6;

type Rows = Spanned<Vec<Vec<f64>>>;

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected the name or the number of a column")]
pub enum Column {
    Name(String),
    Number(usize),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelFile {
    pub columns: Spanned<Vec<Column>>,
    pub transition: Rows,
    pub observation: Rows,
    pub process_noise: Rows,
    pub observation_noise: Rows,
    pub initial_state: Spanned<Vec<f64>>,
    pub initial_covariance: Rows,
}

impl Column {
    pub fn wanted(&self) -> String {
        match self {
            Column::Name(name) => name.clone(),
            Column::Number(number) => number.to_string(),
        }
    }
}

/// The line on which a value starts.
pub fn line_of<T>(text: &Text, value: &Spanned<T>) -> usize {
    line_at(text, value.span().start)
}

fn line_at(text: &Text, offset: usize) -> usize {
    1 + text.contents.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}

impl ModelFile {
    pub fn read(text: &Text) -> Result<ModelFile> {
        let model: ModelFile =
            toml::from_str(&text.contents).map_err(|error| match error.span() {
                Some(span) if span.end > 0 => {
                    text.error(line_at(text, span.start), error.message())
                }
                _ => anyhow!("{}: {}", text.name, error.message()),
            })?;
        let (states, columns) =
            (model.initial_state.get_ref().len(), model.columns.get_ref().len());
        if !(1..=MOST_STATES).contains(&states)
            || !model.initial_state.get_ref().iter().all(|value| value.is_finite())
        {
            return Err(text.error(line_of(text, &model.initial_state), format!("`initial_state` needs from 1 to {MOST_STATES} finite numbers, and has {states} entries")));
        }
        if !(1..=MOST_COLUMNS).contains(&columns) {
            return Err(text.error(
                line_of(text, &model.columns),
                format!("`columns` needs from 1 to {MOST_COLUMNS} entries, and has {columns}"),
            ));
        }
        for (key, matrix, height, width) in [
            ("transition", &model.transition, states, states),
            ("observation", &model.observation, columns, states),
            ("process_noise", &model.process_noise, states, states),
            ("observation_noise", &model.observation_noise, columns, columns),
            ("initial_covariance", &model.initial_covariance, states, states),
        ] {
            let rows = matrix.get_ref();
            let cause = match rows.iter().position(|row| row.len() != width) {
                _ if rows.len() != height => format!("has {} rows", rows.len()),
                Some(row) => format!("has {} numbers in row {}", rows[row].len(), row + 1),
                None if rows.iter().flatten().all(|value| value.is_finite()) => continue,
                None => "has one that is NaN or infinite".to_string(),
            };
            let needs = format!(
                "with {states} states and {columns} columns, `{key}` needs {height} × {width} finite numbers"
            );
            return Err(text.error(line_of(text, matrix), format!("{needs}, but {cause}")));
        }
        Ok(model)
    }
}
