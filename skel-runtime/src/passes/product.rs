//! The pass of a matrix product. A part is a block of rows, and needs all of the right factor.

use skel_codegen::{Pass as KernelKind, Schedule::Chunked};

use super::Pass;
use super::arguments::Extra;
use super::launch::{Launcher, Tiles};
use super::output::{OnCpu, write_on_device, write_on_host};
use crate::Result;
use crate::context::Part;
use crate::devices::Queue;
use crate::plan::{Domain, Plan, Uniform};
use crate::storage::Window;

/// A work-item packs the right factor anew, so it should have many rows to use that for.
const CHUNKED_SHARE: usize = 8;

/// A launch of fewer would spend its time on loading and storing the totals.
const FEWEST_STEPS: usize = 256;
/// A GPU counts them in 32 bits.
const MOST_STEPS: usize = 1 << 31;

/// The side of the largest squares that a GPU's groups take.
const LARGE_SQUARE: usize = 128;

pub struct Multiplication<'a> {
    pub domain: &'a Domain<'a>,
    /// The factors, and the step.
    pub plans: [&'a Plan<'a>; 2],
    pub output: Window<'a>,
    pub depth: usize,
    pub identity: Uniform<'a>,
    /// Whether each total starts from the output's value.
    pub continues: bool,
    pub on_cpu: &'a OnCpu<'a>,
}

impl Multiplication<'_> {
    /// A GPU takes large squares if each multiprocessor gets one, and most of each is needed.
    fn kind(&self, queue: &Queue, part: &Part) -> KernelKind {
        let columns = self.output.extent.columns();
        let sides = [part.range.len() / columns, columns];
        let squares: usize = sides.map(|side| side.div_ceil(LARGE_SQUARE)).iter().product();
        let is_large = squares >= queue.owner.properties().compute_units
            && sides.iter().all(|&side| side > LARGE_SQUARE / 2);
        if is_large || !queue.is_on_a_gpu() {
            KernelKind::Product
        } else {
            KernelKind::SmallProduct
        }
    }
}

impl Pass for Multiplication<'_> {
    type Output = ();

    fn name(&self) -> &'static str {
        "product"
    }

    fn on_cpu(&self, _: usize, part: &Part) -> Result<Self::Output> {
        if self.continues {
            self.output.storage.read_on_host(self.output.select(&part.range))?;
        }
        let work = self.domain.launch_on_cpu(&part.range);
        write_on_host(&self.plans, &work, (self.output, &part.range), self.on_cpu)
    }

    fn on_accelerator(&self, queue: &mut Queue, _: usize, part: &Part) -> Result<Self::Output> {
        let ([factors, step], output) = (self.plans, self.output);
        let format = (output.storage.format)();
        let kernel = Launcher::new(
            queue,
            part.device,
            self.kind(queue, part),
            format,
            factors,
            Some((step, Some(self.identity))),
        )?;
        let mut tiles = kernel.squares(part.range.clone(), output.extent.columns());
        if kernel.schedule == Chunked {
            let (rows, across) = (part.range.len() / tiles.line, tiles.line.div_ceil(tiles.tile));
            let span = rows
                .div_ceil((kernel.enough_groups / CHUNKED_SHARE).div_ceil(across))
                .next_multiple_of(6);
            tiles = Tiles { span, groups: rows.div_ceil(span) * across, ..tiles };
        }
        // The totals wait in the output between launches, so the steps keep their order.
        let most = match kernel.schedule {
            Chunked => usize::MAX,
            _ => (kernel.most_for_a_thread() / (tiles.tile.pow(2) / kernel.group()))
                .clamp(FEWEST_STEPS, MOST_STEPS),
        };
        write_on_device(queue, output, part, self.continues, |queue, place| {
            (0..self.depth.max(1)).step_by(most).try_for_each(|first| {
                let (end, continues) = (first.saturating_add(most), self.continues || first > 0);
                let extras = [first, end.min(self.depth), output.stride(), continues.into()];
                // SAFETY: the part is whole rows of the output, for which `place` has room.
                unsafe { kernel.launch(queue, tiles.clone(), place, &extras.map(Extra::Number)) }
            })
        })
    }
}
