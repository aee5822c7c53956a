//! Gives a kernel its arguments, starts it, and reads its report.

use std::ops::Range;
use std::sync::Arc;

use skel_codegen::{Kernel, Pass, Schedule, is_passed_by_value};
use skel_device::Argument;

use super::kernels::Built;
use super::{Allocation, Lane, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan, Uniform};
use crate::{Error, Result};

/// Enough work-items that the cores of a chunked device finish together.
const CHUNKS_FOR_A_CORE: usize = 32;
/// CUDA's limit, and below that of any OpenCL device.
const MAX_GROUPS: usize = (1 << 31) - 1;

/// An argument that owns what it refers to.
enum Held {
    Buffer(Arc<Allocation>),
    Number([u8; 8]),
    Bytes(Vec<u8>),
}

fn number(value: usize) -> Held {
    Held::Number(value.to_le_bytes())
}

fn push_slice(arguments: &mut Vec<Held>, slice: &Slice) {
    arguments.extend([Held::Buffer(slice.memory.clone()), number(slice.start)]);
}

/// A kernel for one device, and what it reads.
pub struct Launcher<'a> {
    built: Arc<Built>,
    device: usize,
    pass: Pass,
    format: &'static Format,
    input: &'a Plan<'a>,
    /// With its identity, which stands in for a value that failed.
    operator: Option<(&'a Plan<'a>, Uniform<'a>)>,
    is_chunked: bool,
    chunks: usize,
}

impl<'a> Launcher<'a> {
    pub fn new(
        lane: &Lane,
        device: usize,
        pass: Pass,
        format: &'static Format,
        input: &'a Plan<'a>,
        operator: Option<(&'a Plan<'a>, Uniform<'a>)>,
    ) -> Result<Self> {
        let mut key = vec![pass as usize, std::ptr::from_ref(format).addr()];
        [Some(input), operator.map(|operator| operator.0)]
            .into_iter()
            .flatten()
            .for_each(|plan| plan.identify(&mut key));
        let built = lane.owner.kernel(key, || Kernel {
            pass,
            item: format.ty.clone(),
            input: input.tree(),
            operator: operator.map(|operator| operator.0.tree()),
        })?;
        let properties = lane.owner.properties();
        let (is_chunked, chunks) = (
            properties.target.schedule == Schedule::Chunked,
            properties.compute_units * CHUNKS_FOR_A_CORE,
        );
        Ok(Launcher { built, device, pass, format, input, operator, is_chunked, chunks })
    }

    /// The largest tile that still leaves the device enough pieces of `len` elements.
    pub fn tile(&self, len: usize) -> usize {
        let most = self.built.source.tile;
        if self.is_chunked { (len / self.chunks).next_power_of_two().clamp(2, most) } else { most }
    }

    /// Runs the kernel over a range; a fault makes this wait for it. A sweep needs `prefixes`.
    ///
    /// # Safety
    ///
    /// The range lies within the input, `output` has room for what the pass writes, and `prefixes`
    /// holds what it reads.
    pub unsafe fn launch(
        &self,
        lane: &mut Lane,
        (range, tile): (Range<usize>, usize),
        output: &Slice,
        prefixes: Option<&Slice>,
        mut flags: u64,
    ) -> Result<()> {
        let tiles = range.len().div_ceil(tile);
        let span = if self.is_chunked { tiles.div_ceil(self.chunks) * tile } else { tile };
        let groups = range.len().div_ceil(span);
        if groups > MAX_GROUPS {
            let reason = format!(
                "{} elements are more than one launch takes, which is {}",
                range.len(),
                MAX_GROUPS * span
            );
            return Err(Error::InvalidArgument { reason });
        }
        let in_place = matches!(self.input.nodes[0], Node::Output(_));
        if self.pass != Pass::Totals
            && !in_place
            && range.len() * self.format.size >= skel_cpu::STREAMING_BYTES
        {
            flags |= Kernel::STREAMING;
        }
        let mut held =
            Vec::from([range.start, range.len(), tile, span, flags as usize].map(number));
        [Some(output), prefixes]
            .into_iter()
            .flatten()
            .for_each(|slice| push_slice(&mut held, slice));
        let status = self.push_status(lane, &mut held)?;
        for node in self
            .input
            .nodes
            .iter()
            .chain(self.operator.iter().flat_map(|operator| &operator.0.nodes))
        {
            self.push_leaf(lane, node, &range, &mut held)?;
        }

        let arguments = held.iter().map(|argument| match argument {
            Held::Buffer(memory) => {
                lane.in_use.push(memory.clone());
                Argument::Buffer(memory.buffer())
            }
            Held::Number(bytes) => Argument::Bytes(bytes),
            Held::Bytes(bytes) => Argument::Bytes(bytes),
        });
        let arguments: Vec<Argument> = arguments.collect();
        lane.owner.counters.launches.add(1);
        // SAFETY: the arguments follow the order that `Kernel` documents, the inputs cover the
        // range, and the lane keeps the buffers until it has waited.
        lane.call(|queue| unsafe { queue.launch(&*self.built.program, groups, &arguments) })?;
        status.map_or(Ok(()), |status| self.read_report(lane, &status))
    }

    fn push_status(&self, lane: &mut Lane, held: &mut Vec<Held>) -> Result<Option<Slice>> {
        if self.built.source.sites.is_empty() {
            return Ok(None);
        }
        let status = lane.owner.scratch(3, 8)?;
        lane.write(&[0_u64; 3], &status)?;
        held.push(Held::Buffer(status.memory.clone()));
        let fallback = self
            .operator
            .map_or_else(|| self.format.placeholder.clone(), |operator| operator.1.bytes());
        held.push(uniform(lane, fallback)?);
        Ok(Some(status))
    }

    fn push_leaf(
        &self,
        lane: &mut Lane,
        node: &Node,
        range: &Range<usize>,
        held: &mut Vec<Held>,
    ) -> Result<()> {
        match node {
            Node::Elements(storage) => {
                push_slice(held, &storage.read_on(self.device, range.clone())?)
            }
            Node::Totals(slice, first, _) => push_slice(held, &slice.skip(range.start - first)),
            Node::Whole(storage) => {
                push_slice(held, &storage.read_on(self.device, 0..storage.len)?);
                held.push(number(storage.len));
            }
            Node::Uniform(value) => held.push(uniform(lane, value.bytes())?),
            Node::Output(_) | Node::Indices(..) | Node::Operand(_) | Node::Call(..) => {}
        }
        Ok(())
    }

    fn read_report(&self, lane: &mut Lane, status: &Slice) -> Result<()> {
        // SAFETY: the buffer holds three numbers.
        let report: Vec<u64> = unsafe { lane.read(status, 3)? };
        let Some(site) =
            (report[0] as usize).checked_sub(1).and_then(|site| self.built.source.sites.get(site))
        else {
            return Ok(());
        };
        let mut message = site.message.to_string();
        if site.has_values {
            message = message
                .replace("{0}", &report[1].to_string())
                .replace("{1}", &report[2].to_string());
        }
        Err(Error::Fault {
            function: site.function.to_string(),
            location: Some((site.file.to_string(), site.line)),
            message,
        })
    }
}

fn uniform(lane: &mut Lane, bytes: Vec<u8>) -> Result<Held> {
    if is_passed_by_value(bytes.len()) {
        return Ok(Held::Bytes(bytes));
    }
    let buffer = lane.owner.scratch(bytes.len(), 1)?;
    lane.write(&bytes, &buffer)?;
    Ok(Held::Buffer(buffer.memory))
}
