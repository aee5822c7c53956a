//! One module for each skeleton. The macro's glue calls these functions.

mod levels;
mod map;
mod operator;
mod reduce;
mod scan;
mod update;

pub use map::{evaluate, evaluate_into};
pub use reduce::reduce;
pub use scan::{scan, scan_exclusive};
pub use update::update;
