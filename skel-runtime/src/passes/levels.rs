//! The pairwise tree on an accelerator: a kernel reduces each tile to its total, the next does the
//! same with those totals, and so on. Where other parts must be joined, the host takes the last few.

use std::ops::Range;

use skel_codegen::Pass as KernelKind;
use skel_cpu::{Block, Forest};

use super::arguments::Extra;
use super::combination::Combination;
use crate::context::Part;
use crate::devices::{Queue, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan};
use crate::{Element, Result};

/// Downloading this much takes less time than another launch.
const HOST_BYTES: usize = 2048;

/// A run of equal tiles, and their totals.
struct Run<T> {
    /// In units of the level that it is on.
    range: Range<usize>,
    tile: usize,
    totals: Above<T>,
}

enum Above<T> {
    Host(Vec<Block<T>>),
    Device(Plan<'static>, Vec<Run<T>>),
}

/// The tree over one part.
pub struct Levels<T>(Vec<Run<T>>);

/// One part of a call, on its device.
pub struct TreeReducer<'a, T> {
    pub call: &'a Combination<'a, T>,
    pub part: &'a Part,
    /// Whether a sweep follows, in the same tiles.
    pub scans: bool,
}

impl<T: Element> Levels<T> {
    /// Blocks that cover the part, in order.
    pub fn blocks(&self) -> Vec<Block<T>> {
        fn of<T: Copy>(run: &Run<T>) -> Vec<Block<T>> {
            match &run.totals {
                Above::Host(blocks) => blocks.clone(),
                Above::Device(_, above) => above.iter().flat_map(of).collect(),
            }
        }
        self.0.iter().flat_map(of).collect()
    }
}

impl<T: Element> TreeReducer<'_, T> {
    pub fn reduce_levels(&self, queue: &mut Queue) -> Result<Levels<T>> {
        let is_last = self.part.range.end == self.call.domain.extent.count();
        self.reduce_from(queue, self.call.input, self.part.range.clone(), 0, is_last).map(Levels)
    }

    fn tile(&self, queue: &Queue, input: &Plan, len: usize) -> Result<usize> {
        let kernel = self.call.kernel(queue, self.part.device, KernelKind::Totals, input)?;
        let is_of_totals = matches!(input.nodes[0], Node::Scratch(..));
        let best = if is_of_totals { kernel.tile_of_totals(len) } else { kernel.tile(len) };
        Ok(best.min(self.call.largest_tile(queue, self.part.device, input, self.scans)?))
    }

    /// Starts to write the total of each tile of the first `len` values.
    fn write_totals(
        &self,
        queue: &mut Queue,
        input: &Plan,
        (len, tile): (usize, usize),
        totals: &Slice,
    ) -> Result<()> {
        let kernel = self.call.kernel(queue, self.part.device, KernelKind::Totals, input)?;
        // SAFETY: the input has that many, and both callers have made room for each tile's total.
        unsafe { kernel.launch(queue, kernel.tiles(0..len, tile, 0), totals, &[]) }
    }

    /// As that, into new memory, and gives them as an input.
    fn level_above(
        &self,
        queue: &mut Queue,
        input: &Plan,
        (len, tile): (usize, usize),
    ) -> Result<Plan<'static>> {
        let format = Format::of::<T>();
        let totals = queue.owner.scratch(len.div_ceil(tile), format.size)?;
        self.write_totals(queue, input, (len, tile), &totals)?;
        Ok(Plan { nodes: vec![Node::Scratch(totals, 0, format)] })
    }

    /// Writes the total of the whole call, which is this part, without the host.
    pub fn reduce_alone(
        &self,
        queue: &mut Queue,
        input: &Plan,
        len: usize,
        output: &Slice,
    ) -> Result<()> {
        let tile = self.tile(queue, input, len)?;
        if len <= tile {
            return self.write_totals(queue, input, (len, tile), output);
        }
        let above = self.level_above(queue, input, (len, tile))?;
        self.reduce_alone(queue, &above, len.div_ceil(tile), output)
    }

    /// Likewise its prefixes.
    pub fn scan_alone(
        &self,
        queue: &mut Queue,
        input: &Plan,
        len: usize,
        (output, inclusive): (&Slice, bool),
    ) -> Result<()> {
        if queue.can_chain() {
            let kind = if inclusive { KernelKind::Scan } else { KernelKind::ExclusiveScan };
            let kernel = self.call.kernel(queue, self.part.device, kind, input)?;
            let tiles = kernel.tiles(0..len, kernel.largest_tile(), 0);
            // SAFETY: the output has room for each value.
            return unsafe { kernel.scan(queue, tiles, output) };
        }
        let tile = self.tile(queue, input, len)?;
        let prefixes = queue.owner.scratch(len.div_ceil(tile) + 1, Format::of::<T>().size)?;
        if len > tile {
            let above = self.level_above(queue, input, (len, tile))?;
            self.scan_alone(queue, &above, len.div_ceil(tile), (&prefixes.skip(1), true))?;
        } else if len == tile {
            self.write_totals(queue, input, (len, tile), &prefixes.skip(1))?;
        }
        let sweep = self.call.kernel(queue, self.part.device, KernelKind::Sweep, input)?;
        let extras = [Extra::Buffer(&prefixes), Extra::Number(inclusive.into())];
        // SAFETY: the output has room for each value, and there is a prefix after each full tile.
        unsafe { sweep.launch(queue, sweep.tiles(0..len, tile, 0), output, &extras) }
    }

    /// Only the input's last tile may lack elements. Elsewhere, what does not fill a tile goes up
    /// as it is, in tiles of one.
    fn reduce_from(
        &self,
        queue: &mut Queue,
        input: &Plan,
        range: Range<usize>,
        level: u32,
        is_last: bool,
    ) -> Result<Vec<Run<T>>> {
        let (kernel, format) = (
            self.call.kernel(queue, self.part.device, KernelKind::Totals, input)?,
            Format::of::<T>(),
        );
        // Smaller tiles may cost less than leftovers do, each of which takes a group.
        let best = self.tile(queue, input, range.len())?;
        let ends = range.start | if is_last { 0 } else { range.end };
        let fitting = 1 << (ends | best).trailing_zeros();
        let has_fewer_groups = fitting >= 16 && range.len() / fitting <= best / 2;
        let tile = if has_fewer_groups || fitting >= (best / 16).max(2) { fitting } else { best };
        let start = range.start.next_multiple_of(tile).min(range.end);
        let end = if is_last { range.end } else { (range.end / tile * tile).max(start) };
        let mut runs = Vec::new();
        for (range, tile) in [(range.start..start, 1), (start..end, tile), (end..range.end, 1)] {
            if range.is_empty() {
                continue;
            }
            let (above, level) =
                (range.start / tile..range.end.div_ceil(tile), level + tile.ilog2());
            let buffer = queue.owner.scratch(above.len(), format.size)?;
            // SAFETY: the range lies within the input, and the buffer has room for each total.
            unsafe { kernel.launch(queue, kernel.tiles(range.clone(), tile, 0), &buffer, &[])? };
            let totals = if tile == 1 || above.len() <= (HOST_BYTES / format.size).max(2) {
                // SAFETY: the kernel has written them.
                let totals = unsafe { queue.read(&buffer, above.len())? };
                Above::Host(
                    above
                        .zip(totals)
                        .map(|(index, total)| Block { start: index << level, level, total })
                        .collect(),
                )
            } else {
                let plan = Plan { nodes: vec![Node::Scratch(buffer, above.start, format)] };
                let runs = self.reduce_from(queue, &plan, above, level, is_last)?;
                Above::Device(plan, runs)
            };
            runs.push(Run { range, tile, totals });
        }
        Ok(runs)
    }

    /// Writes the part's prefixes to `output`. The forest covers all that comes before.
    pub fn sweep_levels(
        &self,
        queue: &mut Queue,
        levels: &Levels<T>,
        mut forest: Forest<T>,
        output: &Slice,
        inclusive: bool,
    ) -> Result<()> {
        self.sweep_from(queue, self.call.input, &levels.0, &mut forest, output, inclusive)
    }

    fn sweep_from(
        &self,
        queue: &mut Queue,
        input: &Plan,
        runs: &[Run<T>],
        forest: &mut Forest<T>,
        output: &Slice,
        inclusive: bool,
    ) -> Result<()> {
        let kernel = self.call.kernel(queue, self.part.device, KernelKind::Sweep, input)?;
        for Run { range, tile, totals } in runs {
            let buffer =
                queue.owner.scratch(range.len().div_ceil(*tile) + 1, Format::of::<T>().size)?;
            let prefixes = self.call.on_host(|operator| {
                let mut prefixes = vec![forest.prefix(operator).unwrap_or(self.call.identity)];
                if let Above::Host(blocks) = totals {
                    for &block in blocks {
                        forest.push(block, operator);
                        prefixes.extend(forest.prefix(operator));
                    }
                }
                prefixes
            })?;
            queue.write(&prefixes, &buffer)?;
            if let Above::Device(plan, above) = totals {
                self.sweep_from(queue, plan, above, forest, &buffer.skip(1), true)?;
            }
            let (output, tiles) = (
                output.skip(range.start - runs[0].range.start),
                kernel.tiles(range.clone(), *tile, 0),
            );
            // SAFETY: the output has room for all runs, and the buffer has each tile's prefixes.
            unsafe {
                kernel.launch(
                    queue,
                    tiles,
                    &output,
                    &[Extra::Buffer(&buffer), Extra::Number(inclusive.into())],
                )?
            };
        }
        Ok(())
    }
}
