//! The pass that reduces or scans each column of a matrix on one device. The totals of blocks of rows
//! form a lower matrix, which takes the next level.

use skel_codegen::Pass as KernelKind;
use skel_cpu::{Columns, CombineRows, Work};

use super::Pass;
use super::arguments::Extra;
use super::combination::Combination;
use super::launch::{Launcher, Tiles};
use super::output::{write_on_device, write_on_host};
use crate::context::Part;
use crate::devices::{Queue, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan};
use crate::storage::Window;
use crate::{Element, Result};

/// The call has one part, on a GPU or a CPU.
pub struct AlongColumns<'a, T> {
    pub call: &'a Combination<'a, T>,
    pub scans: bool,
    /// The CPU needs it, and only reduces.
    pub combine_rows: Option<&'a CombineRows<'a, T>>,
    /// Unwritten elements of `T`.
    pub output: Window<'a>,
}

impl<T: Element> Pass for AlongColumns<'_, T> {
    type Output = ();

    fn name(&self) -> &'static str {
        if self.scans { "scan" } else { "reduce" }
    }

    fn on_cpu(&self, _: usize, part: &Part) -> Result<()> {
        let (call, output) = (self.call, self.output);
        let combine = self.combine_rows.expect("the CPU scans columns as the rows of a transpose");
        let columns = Columns { source: call.source, combine, width: self.columns() };
        let work = call.domain.launch_on_cpu(&part.range);
        // SAFETY: the part is the whole input, which is current on the host, and the output is a row.
        let reduce = |work: &Work| unsafe { columns.run(work, output.on_host(0)) };
        write_on_host(&call.plans(), &work, (output, &(0..columns.width)), &reduce)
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
