//! Reads files as people save them. What is ambiguous is an error, and what is assumed is a note.

mod cells;
#[cfg(test)]
mod fuzz;
mod header;
pub mod market;
pub mod model;
mod number;
mod table;
mod text;
pub mod velocities;

pub use number::Decimal;
pub use table::{Row, Table};
pub use text::Text;
