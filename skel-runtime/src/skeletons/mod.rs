//! One module for each skeleton.

mod compaction;
mod filter;
mod flatten;
mod group;
mod histogram;
mod levels;
mod lookup;
mod map;
mod operator;
mod output;
mod pairs;
mod product;
mod radix;
mod reduce;
mod row_levels;
mod rows;
mod scan;
mod segments;
mod sort;
mod stencil;
mod transpose;
mod tuples;
mod update;

pub use flatten::flatten;
pub use group::grouped_by_key;
pub use histogram::{Bin, histogram};
pub use map::{evaluate, evaluate_into};
pub use pairs::PairOffsets;
pub use scan::scan_into;
pub use segments::{SegmentArgument, SegmentTarget};
pub use sort::{argsort, sorted, sorted_by_key};
pub use stencil::{Around, Boundary, Neighbourhood};
pub use transpose::transpose;

/// What the macro's glue calls.
pub mod for_glue {
    pub use super::filter::{filter, partition};
    pub use super::group::reduce_by_key;
    pub use super::pairs::{AllPairs, Expansion, Pairs, Two};
    pub use super::product::{matrix_product, matrix_product_into};
    pub use super::reduce::reduce;
    pub use super::rows::{reduce_columns, reduce_rows, reduce_segments};
    pub use super::rows::{scan_columns, scan_rows, scan_segments};
    pub use super::scan::{scan, scan_exclusive};
    pub use super::segments::{Segment, SegmentMut, change_segments};
    pub use super::stencil::Neighbours;
    pub use super::update::update;
}
