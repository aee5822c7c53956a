//! A table of any kind: plain columns, CSV, RDB or IPAC.

use anyhow::{Result, anyhow, bail, ensure};

pub use super::cells::Row;
use super::header::{Header, ipac};
use super::number::{Marks, is_missing, is_number};
use super::text::quoted;
use super::{Text, cells};
use crate::output::note;

const MOST_BYTES: usize = 256 << 20;

pub struct Table<'a> {
    pub text: &'a Text,
    /// One for each column; empty where it has none.
    pub names: Vec<String>,
    /// Whether a row of the table gave the names, and not a comment.
    pub has_header: bool,
    pub units: Vec<String>,
    /// Each has a cell for each column. Some may have only empty ones.
    pub rows: Vec<Row>,
    marks: Marks,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a Text) -> Result<Self> {
        ensure!(
            text.contents.len() <= MOST_BYTES,
            "{} is larger than the limit of 256 MiB for a table",
            text.name
        );
        let (mut rows, header, width, separator) = match ipac(text) {
            Some((rows, header)) => {
                let width = header.names.as_ref().map_or(0, |names| names.cells.len());
                (rows, header, width, ' ')
            }
            None => {
                let (rows, separator) = cells::rows(text);
                let width = cells::usual_width(&rows);
                let header = Header::find(text, &rows, width, separator);
                (rows, header, width, separator)
            }
        };
        let swallows_rows = |row: &&Row| {
            row.cells.iter().any(|cell| {
                cell.ends_with('\n')
                    || cell.contains('\n') && cell.matches(separator).count() + 1 >= width
            })
        };
        if let Some(row) = rows.iter().find(swallows_rows) {
            return Err(text.error(row.line, "a quotation mark is not closed"));
        }
        rows.drain(..header.end);
        ensure!(width > 0 && !rows.is_empty(), "{} has no rows of numbers", text.name);
        header.titles.iter().for_each(|&line| note(&text.at(line, "this is taken for a title")));

        let has_header = header.names.is_some() && !header.is_comment;
        let mut names = header.names.map_or(Vec::new(), |names| names.cells);
        let ends_empty = rows.iter().all(|row| row.cells.last().is_some_and(String::is_empty));
        if names.len() + 1 == width && !names.is_empty() && !ends_empty {
            // R writes no name above its row names; but a name may also just be lacking.
            let counts_rows = rows.iter().zip(1..).all(|(row, number): (_, usize)| {
                row.cells[0] == number.to_string() || !is_number(&row.cells[0])
            });
            if !counts_rows {
                return Err(text.error(
                    rows[0].line,
                    format!("there are {width} cells, but the header has {} names", names.len()),
                ));
            }
            names.insert(0, String::new());
        }
        names.resize(width, String::new());
        for row in &mut rows {
            let (filled, needed) = (
                row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
                width - usize::from(ends_empty),
            );
            if filled > width || row.cells.len() < needed && !row.is_empty() {
                return Err(text.error(
                    row.line,
                    format!("there are {} cells, where other rows have {width}", row.cells.len()),
                ));
            }
            ensure!(row.cells.len() + 1000 > width, text.at(row.line, "the row is empty"));
            row.cells.resize(width, String::new());
        }
        let marks = Marks::of(
            rows.iter().flat_map(|row| &row.cells).map(String::as_str),
            text.decimal,
            separator == ';',
        );
        let mut units = header.units;
        units.resize(width, String::new());
        Ok(Table { text, names, has_header, units, rows, marks }.without_margins())
    }

    /// A spreadsheet saves the empty columns beside a table.
    fn without_margins(mut self) -> Self {
        let is_used = |column: &usize| {
            !self.names[*column].is_empty()
                || self.rows.iter().any(|row| !row.cells[*column].is_empty())
        };
        let (start, end) = (
            (0..self.names.len()).find(is_used).unwrap_or(0),
            (0..self.names.len()).rfind(is_used).map_or(0, |last| last + 1),
        );
        for cells in [&mut self.names, &mut self.units]
            .into_iter()
            .chain(self.rows.iter_mut().map(|row| &mut row.cells))
        {
            cells.truncate(end);
            cells.drain(..start);
        }
        self
    }

    pub fn filled_rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().filter(|row| !row.is_empty())
    }

    /// How a message names a column.
    pub fn describe(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column {} ({})", column + 1, quoted(name)),
        }
    }

    pub fn number(&self, row: &Row, column: usize) -> Result<f64> {
        let in_place =
            |cause| self.text.error(row.line, format!("{cause}, in {}", self.describe(column)));
        self.marks.number(&row.cells[column]).map_err(in_place)
    }

    pub fn number_or_missing(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        (!is_missing(&row.cells[column])).then(|| self.number(row, column)).transpose()
    }

    /// Whether no cell of the column is a number.
    pub fn holds_labels(&self, column: usize) -> bool {
        self.filled_rows().all(|row| !is_number(&row.cells[column]))
    }

    /// The column with this name, in any letter case; or else with this number, from one.
    pub fn column(&self, wanted: &str) -> Result<usize> {
        let plain = |name: &str| name.trim().to_lowercase();
        let named = |test: &dyn Fn(&str) -> bool| {
            Vec::from_iter((0..self.names.len()).filter(|&column| test(&self.names[column])))
        };
        let matches = [
            named(&|name| name == wanted),
            named(&|name| plain(name) == plain(wanted)),
            named(&|name| plain(split_unit(name).0) == plain(wanted)),
        ];
        match matches
            .iter()
            .find(|found| !found.is_empty() && !wanted.is_empty())
            .map(Vec::as_slice)
        {
            Some(&[only]) => Ok(only),
            Some(several) => bail!(
                "{} has {} columns named {}; give the number of one",
                self.text.name,
                several.len(),
                quoted(wanted)
            ),
            None => {
                let number = wanted
                    .parse::<usize>()
                    .ok()
                    .filter(|number| (1..=self.names.len()).contains(number));
                number.map(|number| number - 1).ok_or_else(|| {
                    anyhow!(
                        "{} has no column {}; {}",
                        self.text.name,
                        quoted(wanted),
                        self.listing()
                    )
                })
            }
        }
    }

    pub fn listing(&self) -> String {
        match self.names.iter().all(String::is_empty) {
            true => {
                format!("its {} columns have no names, so give a number from 1", self.names.len())
            }
            false => format!(
                "its columns are {}",
                Vec::from_iter(self.names.iter().take(20).map(|name| quoted(name))).join(", ")
            ),
        }
    }
}

/// A name, and what stands in brackets after it.
pub fn split_unit(name: &str) -> (&str, &str) {
    name.split_once(['(', '['])
        .map_or((name, ""), |(name, unit)| (name, unit.trim_end_matches([')', ']'])))
}
