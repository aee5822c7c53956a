//! Gives a kernel its arguments, starts it, and reads its report.

use std::ops::Range;
use std::sync::Arc;

use skel_codegen::{Kernel, Pass, Schedule, is_passed_by_value};
use skel_device::Argument;

use super::kernels::Built;
use super::{Allocation, Lane, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan, Uniform};
use crate::window::{Extent, Window};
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

fn push_columns(arguments: &mut Vec<Held>, window: &Window) {
    arguments.extend([window.extent.columns(), window.stride()].map(number));
}

/// The indices of a launch, and how they are tiled.
#[derive(Clone)]
pub struct Tiles {
    pub range: Range<usize>,
    pub tile: usize,
    /// The length of the rows at which tiles start anew, or zero.
    pub line: usize,
}

/// What a launch has beside its input and its output.
#[derive(Clone, Copy)]
pub enum Extra<'a> {
    Nothing,
    /// For a scatter: the block that the output is.
    Block(&'a Window<'a>),
    /// For a sweep: the prefixes, and whether the scan is inclusive.
    Prefixes(&'a Slice, bool),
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
            input: if pass == Pass::Transpose {
                skel_codegen::Node::Strided(format.ty.clone())
            } else {
                input.tree()
            },
            operator: operator.map(|operator| operator.0.tree()),
        })?;
        let properties = lane.owner.properties();
        let (is_chunked, chunks) = (
            properties.target.schedule == Schedule::Chunked,
            properties.compute_units * CHUNKS_FOR_A_CORE,
        );
        Ok(Launcher { built, device, pass, format, input, operator, is_chunked, chunks })
    }

    pub fn largest_tile(&self) -> usize {
        self.built.source.tile
    }

    /// The largest tile that still leaves the device enough pieces of `len` elements.
    pub fn tile(&self, len: usize) -> usize {
        let most = self.largest_tile();
        if self.is_chunked { (len / self.chunks).next_power_of_two().clamp(2, most) } else { most }
    }

    /// Runs the kernel over a range; a fault makes this wait for it.
    ///
    /// # Safety
    ///
    /// The range lies within the input, `output` has room for what the pass writes, and `extra`
    /// is what it needs.
    pub unsafe fn launch(
        &self,
        lane: &mut Lane,
        Tiles { range, tile, line }: Tiles,
        output: &Slice,
        extra: Extra,
    ) -> Result<()> {
        let tiles = match (range.len().checked_div(line), self.pass) {
            (Some(rows), Pass::Transpose) => rows.div_ceil(tile) * line.div_ceil(tile),
            (Some(rows), _) => rows * line.div_ceil(tile),
            (None, _) => range.len().div_ceil(tile),
        };
        let span = if self.is_chunked && self.pass != Pass::Transpose {
            tiles.div_ceil(self.chunks)
        } else {
            1
        };
        let (groups, mut flags) = (tiles.div_ceil(span), 0);
        if groups > MAX_GROUPS {
            let reason = format!(
                "{} elements are more than one launch takes, which is {}",
                range.len(),
                MAX_GROUPS * span * tile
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
        if let Extra::Prefixes(_, true) = extra {
            flags |= Kernel::INCLUSIVE;
        }
        let mut held =
            Vec::from([range.start, range.len(), tile, line, span, flags as usize].map(number));
        push_slice(&mut held, output);
        match extra {
            Extra::Nothing => {}
            Extra::Block(window) => push_columns(&mut held, window),
            Extra::Prefixes(prefixes, _) => push_slice(&mut held, prefixes),
        }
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
            Node::Elements(window) => {
                push_slice(held, &window.storage.read_on(self.device, window.select(range))?);
                if window.has_gaps() || self.pass == Pass::Transpose {
                    push_columns(held, window);
                }
            }
            Node::Indices(_, Extent::Grid(_, columns)) => held.push(number(*columns)),
            Node::Totals(slice, first, _) => push_slice(held, &slice.skip(range.start - first)),
            Node::Whole(window) => {
                push_slice(held, &window.storage.read_on(self.device, window.select_all())?);
                held.push(number(window.extent.count()));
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
