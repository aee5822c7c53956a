//! One module for each skeleton. The macro's glue calls these functions.

mod levels;
mod map;
mod operator;
mod output;
mod reduce;
mod rows;
mod scan;
mod transpose;
mod update;

pub use map::{evaluate, evaluate_into};
pub use reduce::reduce;
pub use rows::{reduce_columns, reduce_rows, scan_columns, scan_rows};
pub use scan::{scan, scan_exclusive};
pub use transpose::transpose;
pub use update::update;
