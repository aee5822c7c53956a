//! What a kernel does with the values of its input, and what it needs for that.

use crate::Schedule;

/// What a kernel does with the values of its input. Each names the further arguments that it takes;
/// a buffer always comes with a `u64` position in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    /// Stores each.
    Map,
    /// Stores each in a block of a matrix, given the gap between its rows.
    Block,
    /// Stores the transpose of a [`Node::Strided`](crate::Node::Strided), whose rows are the lines.
    Transpose,
    /// Stores the total of each tile.
    Totals,
    /// Stores each one's prefix, given a buffer of the prefix before each tile and after the last,
    /// and whether the scan is inclusive. It reads none before a first tile, or after a short one.
    Sweep,
    /// As `Totals`, with a thread for each tile, and tiles that start anew at each segment. It is
    /// given the number of tiles and of segments, a buffer of the segments' offsets, whether any
    /// has several tiles, and a buffer of the offsets of their tiles.
    SegmentTotals,
    /// An inclusive `Sweep` of those tiles, also given a buffer of the prefix after each.
    SegmentSweep,
    /// Stores those that are `Some`, given a buffer of where each group starts and the last ends.
    /// Unless it is told to write, it counts into that buffer instead. One more number there counts
    /// the groups that did not find as many as they had room for.
    Compact,
    /// Adds one to the counter that each names, given the number of counters.
    Histogram,
    /// Moves each to its place by a digit of the operator's result. It is given the position of the
    /// digit, a buffer of each group's count of each digit, and whether to write or to count.
    Radix,
    /// Folds the rows and columns of [`Node::Factors`](crate::Node::Factors) with the operator,
    /// given the first step (zero if chunked), the end of the steps, the stride of the output, and
    /// whether to start from its values.
    Product,
}

/// A further argument of a pass.
pub(crate) enum Extra {
    Number,
    Items,
    Numbers,
}

macro_rules! text {
    ($($path:literal),*) => { concat!($(include_str!(concat!("c/", $path, ".c")), "\n"),*) };
}
pub(crate) use text;

impl Pass {
    /// Whether it takes the operator's identity even if nothing can fault.
    pub fn needs_identity(self) -> bool {
        matches!(self, Pass::Sweep | Pass::SegmentTotals | Pass::Product)
    }

    /// Whether a GPU's threads share a tile, and load its inputs together.
    pub(crate) fn has_teams(self, schedule: Schedule) -> bool {
        schedule == Schedule::Gpu
            && !matches!(self, Pass::SegmentTotals | Pass::SegmentSweep | Pass::Product)
    }

    /// Whether it gets its values from `chunked/evaluate.c`.
    pub(crate) fn evaluates_stretches(self, schedule: Schedule) -> bool {
        schedule == Schedule::Chunked
            && !matches!(self, Pass::Transpose | Pass::SegmentSweep | Pass::Radix | Pass::Product)
    }

    pub(crate) fn extras(self) -> &'static [(&'static str, Extra)] {
        use Extra::*;
        const SEGMENTS: &[(&str, Extra)] = &[
            ("tiles", Number),
            ("segments", Number),
            ("offsets", Numbers),
            ("is_cut", Number),
            ("tile_offsets", Numbers),
            ("prefixes", Items),
        ];
        match self {
            Pass::Map | Pass::Transpose | Pass::Totals => &[],
            Pass::Block => &[("output_gap", Number)],
            Pass::Sweep => &[("prefixes", Items), ("inclusive", Number)],
            Pass::SegmentTotals => &SEGMENTS[..5],
            Pass::SegmentSweep => SEGMENTS,
            Pass::Compact => &[("starts", Numbers), ("writes", Number)],
            Pass::Histogram => &[("bins", Number)],
            Pass::Radix => &[("shift", Number), ("counts", Numbers), ("writes", Number)],
            Pass::Product => &[
                ("first_step", Number),
                ("depth", Number),
                ("output_stride", Number),
                ("continues", Number),
            ],
        }
    }

    /// What follows the glue.
    pub(crate) fn text(self, schedule: Schedule) -> &'static str {
        use Schedule::{Chunked, Gpu};
        match (self, schedule) {
            (Pass::Map, Gpu) => text!("gpu/evaluate", "gpu/map"),
            (Pass::Map, Chunked) => text!("chunked/evaluate", "chunked/store", "chunked/map"),
            (Pass::Block, Gpu) => text!("gpu/evaluate", "gpu/block"),
            (Pass::Block, Chunked) => text!("chunked/evaluate", "chunked/block"),
            (Pass::Transpose, _) => text!("transpose"),
            (Pass::Totals, Gpu) => text!("gpu/evaluate", "gpu/thread_tree", "gpu/totals"),
            (Pass::Totals, Chunked) => text!("chunked/evaluate", "chunked/tree", "chunked/totals"),
            (Pass::Sweep, Gpu) => text!("gpu/evaluate", "gpu/thread_tree", "gpu/scan"),
            (Pass::Sweep, Chunked) => {
                text!("chunked/evaluate", "chunked/store", "chunked/tree", "chunked/sweep")
            }
            (Pass::SegmentTotals, Gpu) => text!("gpu/run_total", "segments", "segment_totals"),
            (Pass::SegmentTotals, Chunked) => text!(
                "chunked/evaluate",
                "chunked/tree",
                "chunked/run_total",
                "segments",
                "segment_totals"
            ),
            (Pass::SegmentSweep, _) => text!("segments", "chunked/segment_sweep"),
            (Pass::Compact, Gpu) => text!("gpu/evaluate", "gpu/rank", "gpu/compact"),
            (Pass::Compact, Chunked) => {
                text!("chunked/options", "chunked/evaluate", "chunked/compact")
            }
            (Pass::Histogram, Gpu) => text!("counter", "gpu/evaluate", "gpu/histogram"),
            (Pass::Histogram, Chunked) => text!("counter", "chunked/evaluate", "chunked/histogram"),
            (Pass::Radix, Gpu) => text!("chunked/digit", "gpu/evaluate", "gpu/rank", "gpu/radix"),
            (Pass::Radix, Chunked) => text!("chunked/digit", "chunked/radix"),
            (Pass::Product, Gpu) => text!("gpu/product"),
            (Pass::Product, Chunked) => text!("chunked/product"),
        }
    }
}
