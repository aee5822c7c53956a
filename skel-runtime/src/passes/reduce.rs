//! The passes that reduce each part.

use skel_cpu::{Block, Forest, Fused, Work};

use super::Pass;
use super::combination::Combination;
use super::levels::{Levels, TreeReducer};
use super::output::{write_on_device, write_on_host};
use crate::context::Part;
use crate::devices::Queue;
use crate::element::Format;
use crate::plan::fault;
use crate::storage::Window;
use crate::{Element, Result};

/// Reduces each part to a few blocks of the tree.
pub struct Totals<'a, T> {
    pub call: &'a Combination<'a, T>,
    /// Whether a [`Sweep`](super::Sweep) follows, which needs no total of the last part.
    pub is_for_a_scan: bool,
    /// The call's source with its operator, if the CPU should run them as one.
    pub fused: Option<&'a dyn Fused<T>>,
}

/// What is left of a part.
pub struct Reduced<T> {
    /// They cover it, in order.
    pub blocks: Vec<Block<T>>,
    /// The totals on the way there, which an accelerator keeps for a scan.
    pub(super) levels: Option<Levels<T>>,
}

impl<T: Element> Pass for Totals<'_, T> {
    type Output = Reduced<T>;

    fn name(&self) -> &'static str {
        "reduce"
    }

    fn on_cpu(&self, _: usize, part: &Part) -> Result<Self::Output> {
        let call = self.call;
        if self.is_for_a_scan && part.range.end == call.domain.extent.count() {
            return Ok(Reduced { blocks: Vec::new(), levels: None });
        }
        call.plans().iter().try_for_each(|plan| plan.read_on_host(&part.range))?;
        let work = call.domain.launch_on_cpu(&part.range);
        // SAFETY: the part lies within the input, and is current on the host.
        let blocks = unsafe { skel_cpu::reduce(&work, call.source, call.operator, self.fused) };
        Ok(Reduced { blocks: blocks.map_err(|panic| fault(&call.plans(), panic))?, levels: None })
    }

    fn on_accelerator(&self, queue: &mut Queue, _: usize, part: &Part) -> Result<Self::Output> {
        let (call, scans) = (self.call, self.is_for_a_scan);
        let (tree, len) = (TreeReducer { call, part, scans }, call.domain.extent.count());
        if call.is_all_in(part) && scans {
            return Ok(Reduced { blocks: Vec::new(), levels: None });
        }
        // The host's share of the tree would need the operator's slices there.
        if call.is_all_in(part) && call.operator_plan.slices().next().is_some() {
            let place = queue.owner.scratch(1, Format::of::<T>().size)?;
            tree.reduce_alone(queue, call.input, len, &place)?;
            // SAFETY: that has written it.
            let total = unsafe { queue.read(&place, 1)? }[0];
            let level = len.checked_next_power_of_two().map_or(usize::BITS, usize::ilog2);
            return Ok(Reduced { blocks: vec![Block { start: 0, level, total }], levels: None });
        }
        let levels = tree.reduce_levels(queue)?;
        Ok(Reduced { blocks: levels.blocks(), levels: scans.then_some(levels) })
    }
}

/// Writes the total of a call that has one part, where that part is.
pub struct TotalInPlace<'a, T> {
    pub totals: Totals<'a, T>,
    /// One unwritten element of `T`.
    pub output: Window<'a>,
}

impl<T: Element> Pass for TotalInPlace<'_, T> {
    type Output = ();

    fn name(&self) -> &'static str {
        "reduce"
    }

    fn on_cpu(&self, position: usize, part: &Part) -> Result<()> {
        let (call, mut forest) = (self.totals.call, Forest::default());
        call.extend(&mut forest, &self.totals.on_cpu(position, part)?.blocks)?;
        let total = call.total(&forest)?;
        write_on_host(&[], &Work::new(0..1, 1), (self.output, &(0..1)), &|_| {
            // SAFETY: there is room for it.
            unsafe { self.output.on_host::<T>(0).write(total) };
            Ok(())
        })
    }

    fn on_accelerator(&self, queue: &mut Queue, _: usize, part: &Part) -> Result<()> {
        let tree = TreeReducer { call: self.totals.call, part, scans: false };
        let written = Part { device: part.device, range: 0..1 };
        write_on_device(queue, self.output, &written, false, |queue, place| {
            tree.reduce_alone(queue, tree.call.input, part.range.len(), place)
        })
    }
}
