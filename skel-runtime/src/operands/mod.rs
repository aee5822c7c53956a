//! What a skeleton takes, and the loops in which the CPU reads it.

mod argument;
mod call;
pub mod closure;
mod elimination;
mod filled;
mod functions;
mod fused;
mod indexed;
mod indices;
mod kept;
mod lazy;
mod neighbours;
mod outputs;
mod pairing;
mod reader;
mod regrouped;
mod segments;
mod values;
mod volume_neighbours;

pub use argument::{Argument, Arguments, Function, InMemory, SliceArgument, Whole};
pub use call::Call;
pub use elimination::elimination_loop;
pub use filled::Filled;
pub use functions::{Bound, PrimitiveKeys, change_each, product_loop, update_loop};
pub use fused::Reduction;
pub use indexed::{IntoBins, binning_loop, delivery_loop, sort_by_one_digit};
pub use indices::{Indices, PairCells, Places, Position};
pub use kept::{Kept, compact_loop};
pub use lazy::Lazy;
pub use neighbours::{Boundary, Neighbourhood, Neighbourhoods};
pub use outputs::{FurtherOutput, FurtherTarget, Parting};
pub use pairing::{ByColumn, Column, Pairing, Partner, Two};
pub use regrouped::Regrouped;
pub use segments::{Cut, Segment, SegmentArgument, SegmentMut, SegmentTarget};
pub use values::{Compiled, OnHost, map_loop};
