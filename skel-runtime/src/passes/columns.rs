//! The pass that reduces or scans each column of a matrix on one GPU. The totals of blocks of rows
//! form a lower matrix, which takes the next level.

use skel_codegen::Pass as KernelKind;

use super::Pass;
use super::arguments::Extra;
use super::combination::Combination;
use super::launch::{Launcher, Tiles};
use super::output::write_on_device;
use crate::context::Part;
use crate::devices::{Queue, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan};
use crate::storage::Window;
use crate::{Element, Result};

/// The call has one part, on a GPU.
pub struct AlongColumns<'a, T> {
    pub call: &'a Combination<'a, T>,
    pub scans: bool,
    /// Unwritten elements of `T`.
    pub output: Window<'a>,
}

impl<T: Element> Pass for AlongColumns<'_, T> {
    type Output = ();

    fn name(&self) -> &'static str {
        if self.scans { "scan" } else { "reduce" }
    }

    fn on_cpu(&self, _: usize, _: &Part) -> Result<()> {
        unreachable!("the CPU takes columns as the rows of a transpose")
    }

    fn on_accelerator(&self, queue: &mut Queue, _: usize, part: &Part) -> Result<()> {
        let written = Part { device: part.device, range: 0..self.output.extent.count() };
        let rows = self.call.domain.extent.rows_and_columns().0;
        write_on_device(queue, self.output, &written, false, |queue, place| {
            self.run(queue, part.device, (self.call.input, rows), place)
        })
    }
}

impl<T: Element> AlongColumns<'_, T> {
    fn columns(&self) -> usize {
        self.call.domain.extent.columns()
    }

    /// The most rows in a block, which has more of them if it is narrow.
    fn tallest_block(&self, kernel: &Launcher) -> usize {
        kernel.depth().max(1 << (kernel.largest_tile() / self.columns()).max(1).ilog2())
    }

    fn blocks(&self, kernel: &Launcher, rows: usize, height: usize) -> Tiles {
        let across = self.columns().div_ceil(kernel.largest_tile() / kernel.depth());
        let blocks =
            Tiles::of_groups(0..rows * self.columns(), height, rows.div_ceil(height) * across);
        Tiles { line: self.columns(), ..blocks }
    }

    fn run(
        &self,
        queue: &mut Queue,
        device: usize,
        (input, rows): (&Plan, usize),
        output: &Slice,
    ) -> Result<()> {
        let (kernel, format) =
            (|queue: &Queue, kind| self.call.kernel(queue, device, kind, input), Format::of::<T>());
        let sweep = self.scans.then(|| kernel(queue, KernelKind::ColumnSweep)).transpose()?;
        let mut height = sweep.as_ref().map_or(usize::MAX, |sweep| self.tallest_block(sweep));
        // A lone block reads no prefixes, but still needs some buffer.
        let mut results = output.clone();
        if !self.scans || rows > height {
            let reduce = kernel(queue, KernelKind::ColumnTotals)?;
            height = height.min(self.tallest_block(&reduce));
            let rows_above = rows.div_ceil(height);
            let level =
                |queue: &Queue| queue.owner.scratch(rows_above * self.columns(), format.size);
            let totals = if rows_above > 1 { level(queue)? } else { output.clone() };
            // SAFETY: the blocks cover the input, and there is room for the totals of each.
            unsafe {
                reduce.launch(
                    queue,
                    self.blocks(&reduce, rows, height),
                    &totals,
                    &[Extra::Number(rows)],
                )?
            };
            if self.scans {
                results = level(queue)?;
            }
            if rows_above > 1 {
                let above = Plan { nodes: vec![Node::Scratch(totals, 0, format)] };
                self.run(queue, device, (&above, rows_above), &results)?;
            }
        }
        let Some(sweep) = sweep else { return Ok(()) };
        let extras = [Extra::Number(rows), Extra::Buffer(&results)];
        // SAFETY: the output is as large as the input, and each of several blocks has its prefixes.
        unsafe { sweep.launch(queue, self.blocks(&sweep, rows, height), output, &extras) }
    }
}
