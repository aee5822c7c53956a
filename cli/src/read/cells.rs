//! Cuts the lines of a table into cells, and finds out what separates them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::number::{is_missing, is_number};
use super::{Decimal, Text};

/// A space stands for any run of white space. Of those that fit equally well, the first is taken.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// The separator is judged by this many lines.
const SAMPLE: usize = 400;
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"];

#[derive(Clone, Debug)]
pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn is_empty(&self) -> bool {
        self.cells.iter().all(String::is_empty)
    }
}

/// The text of a comment, or of an IPAC keyword.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start().trim_start_matches('"');
    let is_value = SPREADSHEET_ERRORS
        .iter()
        .chain(&["\\nodata"])
        .any(|word| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)));
    (line.starts_with(['#', '%', '\\']) && !is_value || line.starts_with("```"))
        .then(|| line.trim_start_matches(['#', '%', '\\']).trim())
}

/// Splits at white space outside quotes. A unit in brackets stays with its name, and `#` ends the line.
pub fn words(mut line: &str) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    loop {
        line = line.trim_start();
        if line.is_empty() || !cells.is_empty() && line.starts_with('#') && comment(line).is_some()
        {
            return cells;
        }
        let in_quotes = line.strip_prefix('"').and_then(|rest| rest.split_once('"'));
        let (word, rest) =
            in_quotes.unwrap_or_else(|| line.split_once(char::is_whitespace).unwrap_or((line, "")));
        match cells.last_mut() {
            Some(name) if word.starts_with(['(', '[']) && name.starts_with(char::is_alphabetic) => {
                *name += &format!(" {word}")
            }
            _ => cells.push(word.trim().to_string()),
        }
        line = rest;
    }
}

/// The rows of some lines, each of which has its number.
pub fn split(lines: &[(usize, &str)], separator: char) -> Vec<Row> {
    if separator == ' ' {
        return lines.iter().map(|&(line, text)| Row { line, cells: words(text) }).collect();
    }
    let joined: String = lines.iter().flat_map(|(_, text)| [text, "\n"]).collect();
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder
        .has_headers(false)
        .flexible(true)
        .delimiter(separator as u8)
        .from_reader(joined.as_bytes());
    // Text in memory reads without errors, and has no empty lines for the reader to skip.
    let rows = reader.into_records().flatten().map(|record| {
        let position = record.position().map_or(0, |position| position.line() as usize - 1);
        let cells = record.iter().map(|cell| {
            cell.trim_matches([' ', '\t']).trim_matches('"').trim_matches(' ').to_string()
        });
        Row { line: lines[position.min(lines.len() - 1)].0, cells: cells.collect() }
    });
    rows.collect()
}

/// The commonest number of cells in a row with a number; of several, the first.
pub fn usual_width(rows: &[Row]) -> usize {
    let mut counts = BTreeMap::<usize, (usize, Reverse<usize>)>::new();
    for row in rows.iter().filter(|row| row.cells.iter().any(|cell| is_number(cell))) {
        let numbers = row.cells.iter().filter(|cell| is_number(cell)).count();
        counts.entry(row.cells.len()).or_insert((0, Reverse(row.line))).0 +=
            if 2 * numbers > row.cells.len() { 3 } else { 2 };
    }
    counts.into_iter().max_by_key(|(_, count)| *count).map_or(0, |(width, _)| width)
}

/// The right separator makes many numbers, no cell that hides some, and rows of one width.
fn fitness(rows: &[Row]) -> i64 {
    let width = usual_width(rows);
    let of_cell = |cell: &String| match cell {
        _ if is_number(cell) || !cell.is_empty() && is_missing(cell) => 2,
        _ if cell.split(SEPARATORS).any(is_number) || cell.contains(['\t', ';']) => -2,
        _ => 0,
    };
    rows.iter()
        .map(|row| {
            row.cells.iter().map(of_cell).sum::<i64>()
                - if row.cells.len() == width { 0 } else { 3 }
        })
        .sum()
}

/// The rows that are neither blank nor comments, and their separator.
pub fn rows(text: &Text) -> (Vec<Row>, char) {
    let mut lines = Vec::from_iter(
        text.lines()
            .filter(|(_, line)| !line.trim_matches(' ').is_empty() && comment(line).is_none()),
    );
    let declared = lines.first().and_then(|(_, line)| {
        let line = line.trim_matches('"').to_lowercase();
        SEPARATORS.into_iter().find(|&separator| {
            line.strip_prefix("sep=").is_some_and(|rest| rest.starts_with(separator))
        })
    });
    lines.drain(..usize::from(declared.is_some()));
    let sample = &lines[..lines.len().min(SAMPLE)];
    let is_common = |separator: &char| {
        *separator == ' '
            || 2 * sample.iter().filter(|(_, line)| line.contains(*separator)).count()
                >= sample.len()
    };
    let likeliest = SEPARATORS
        .into_iter()
        .filter(is_common)
        .min_by_key(|&separator| -fitness(&split(sample, separator)));
    // One name, or the user's word, shows that `1,5` is one number.
    let has_one_name = sample.first().is_some_and(|(_, line)| {
        words(line).len() == 1 && !line.contains(SEPARATORS) && !is_number(line)
    });
    let is_one_column = (has_one_name || text.decimal == Some(Decimal::Comma))
        && sample.iter().skip(1).all(|(_, line)| is_number(line.trim()) || is_missing(line.trim()));
    let separator = declared.or(likeliest.filter(|_| !is_one_column)).unwrap_or(' ');
    let mut rows = split(&lines, separator);
    rows.retain(|row| !row.cells.is_empty());
    (rows, separator)
}
