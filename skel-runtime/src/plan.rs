//! An expression without its Rust types, which is all that the scheduling code sees.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::{PoisonError, RwLock};

use skel_cpu::{Panic, Work};
use skel_ir::lower::Lowering;
use skel_ir::{Define, Definition};

use crate::accelerator::Slice;
use crate::distribution::Part;
use crate::element::Format;
use crate::storage::Storage;
use crate::window::{Extent, Window};
use crate::{Context, Distribution, Element, Error, Result};

/// The nodes of an expression, each after its arguments.
#[derive(Default)]
pub struct Plan<'a> {
    pub(crate) nodes: Vec<Node<'a>>,
}

pub(crate) enum Node<'a> {
    /// One element for each index.
    Elements(Window<'a>),
    /// The same, changed in place.
    Output(Window<'a>),
    /// One element for each index from the given one on, in a device's scratch memory.
    Totals(Slice, usize, &'static Format),
    /// The index itself, or in a grid its row and column.
    Indices(&'a Context, Extent),
    Uniform(Uniform<'a>),
    /// All elements, as a slice.
    Whole(Window<'a>),
    /// An operand of an operator.
    Operand(usize),
    /// A function, and the number of its arguments.
    Call(Define, usize),
}

/// A borrowed element of any type.
#[derive(Clone, Copy)]
pub struct Uniform<'a> {
    value: *const u8,
    format: fn() -> &'static Format,
    borrow: PhantomData<&'a u8>,
}

// SAFETY: it is a shared reference to an element, and elements are `Sync`.
unsafe impl Send for Uniform<'_> {}
// SAFETY: as above.
unsafe impl Sync for Uniform<'_> {}

impl<'a> Uniform<'a> {
    pub fn new<T: Element>(value: &'a T) -> Self {
        Uniform {
            value: std::ptr::from_ref(value).cast(),
            format: Format::of::<T>,
            borrow: PhantomData,
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        // SAFETY: the format is that of the value.
        unsafe { (self.format)().pack(self.value, 1) }
    }
}

/// What the operands of a call agree on.
pub(crate) struct Domain<'a> {
    pub context: &'a Context,
    pub extent: Extent,
    /// The first operand that has a distribution other than `Copy`, or else the first with elements.
    pub leader: Option<Window<'a>>,
    /// The length of a row, if some operand's rows are not adjacent.
    pub row: Option<usize>,
    /// Roughly how many operations an index takes.
    pub cost: u64,
}

impl Domain<'_> {
    fn distribution(&self) -> Option<&Distribution> {
        self.leader.as_ref().and_then(preference)
    }

    /// Each device's indices, in whole rows.
    pub fn parts(&self) -> Vec<Part> {
        let distribution = self.distribution().unwrap_or(&Distribution::Block);
        let (rows, columns) = self.extent.rows_and_columns();
        match self.leader {
            Some(leader) => leader.parts(distribution),
            None if columns == 0 => Vec::new(),
            None => distribution
                .parts(rows, self.context)
                .into_iter()
                .map(|part| part.scaled(|row| row * columns))
                .collect(),
        }
    }

    /// Unwritten elements, which later calls will find where this one puts them.
    pub fn new_output<T: Element>(&self, extent: Extent) -> Storage {
        let mut output = Storage::unwritten::<T>(self.context, extent);
        output.distribution = self.distribution().cloned();
        output
    }

    pub fn work(&self, range: &Range<usize>) -> Work {
        Work { range: range.clone(), cost: self.cost }
    }

    /// The work of a pass that the CPU is about to make.
    pub fn launch_on_cpu(&self, range: &Range<usize>) -> Work {
        self.context.0.counters.launches.add(1);
        self.work(range)
    }
}

/// A copy is on every device, so it leaves the choice to the others.
fn preference<'a>(window: &Window<'a>) -> Option<&'a Distribution> {
    window.storage.distribution.as_ref().filter(|own| **own != Distribution::Copy)
}

impl<'a> Plan<'a> {
    /// Checks that the operands, with any others of the same call, fit together.
    pub(crate) fn domain(&self, others: &[Node<'a>]) -> Result<Domain<'a>> {
        let (mut context, mut extent, mut leader) = (None::<&Context>, None, None::<Window>);
        let (mut cost, mut has_gaps) = (1_u64, false);
        for node in self.nodes.iter().chain(others) {
            let (own_context, own_extent) = match *node {
                Node::Elements(window) | Node::Output(window) => {
                    if leader.is_none_or(|leader| {
                        preference(&leader).is_none() && preference(&window).is_some()
                    }) {
                        leader = Some(window);
                    }
                    cost = cost.saturating_add(window.storage.element.size() as u64);
                    has_gaps |= window.has_gaps();
                    (&window.storage.context, Some(window.extent))
                }
                Node::Indices(_, Extent::Grid(rows, columns))
                    if rows.checked_mul(columns).is_none() =>
                {
                    return Err(Error::InvalidArgument {
                        reason: format!("{rows} × {columns} indices are more than 2^64"),
                    });
                }
                Node::Indices(context, extent) => {
                    has_gaps |= matches!(extent, Extent::Grid(..));
                    (context, Some(extent))
                }
                Node::Whole(window) => (&window.storage.context, None),
                Node::Call(define, _) => {
                    cost = cost.saturating_add(cost_of(define)?);
                    continue;
                }
                Node::Totals(..) | Node::Uniform(_) | Node::Operand(_) => continue,
            };
            if !context.get_or_insert(own_context).is(own_context) {
                return Err(Error::DifferentContexts {});
            }
            if let Some((left, right)) =
                extent.zip(own_extent).filter(|(left, right): &(Extent, Extent)| left != right)
            {
                return Err(Error::Mismatch { left: left.to_string(), right: right.to_string() });
            }
            extent = extent.or(own_extent);
        }
        let (context, extent) =
            context.zip(extent).expect("an expression has elements or indices in it");
        Ok(Domain { context, extent, leader, row: has_gaps.then(|| extent.columns()), cost })
    }

    /// What it reads one element of, for each index.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Window<'a>> {
        self.nodes.iter().filter_map(|node| match *node {
            Node::Elements(window) | Node::Output(window) => Some(window),
            _ => None,
        })
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = Define> {
        self.nodes
            .iter()
            .filter_map(|node| if let Node::Call(define, _) = node { Some(*define) } else { None })
    }

    pub(crate) fn read_slices_on(&self, device: usize) -> Result<()> {
        self.nodes.iter().try_for_each(|node| match node {
            Node::Whole(window) => window.storage.read_on(device, window.select_all()).map(drop),
            _ => Ok(()),
        })
    }

    /// Makes all that these indices read current on the host.
    pub(crate) fn read_on_host(&self, range: &Range<usize>) -> Result<()> {
        self.nodes.iter().try_for_each(|node| match node {
            Node::Elements(window) | Node::Output(window) => {
                window.storage.read_on_host(window.select(range)).map(drop)
            }
            Node::Whole(window) => window.storage.read_on_host(window.select_all()).map(drop),
            _ => Ok(()),
        })
    }

    /// Appends what tells this plan's kernels from those of any other with the same item type.
    /// The types of the leaves follow from the functions.
    pub(crate) fn identify(&self, key: &mut Vec<usize>) {
        key.extend(self.nodes.iter().map(|node| match node {
            Node::Elements(window) if window.has_gaps() => 6,
            Node::Indices(_, Extent::Grid(..)) => 7,
            Node::Elements(_) | Node::Totals(..) => 0,
            Node::Output(_) => 1,
            Node::Indices(..) => 2,
            Node::Uniform(_) => 3,
            Node::Whole(_) => 4,
            Node::Operand(_) => 5,
            Node::Call(define, _) => *define as usize,
        }));
    }

    pub(crate) fn tree(&self) -> skel_codegen::Node {
        use skel_codegen::Node as Tree;
        let (mut stack, type_of) =
            (Vec::new(), |window: &Window| (window.storage.format)().ty.clone());
        for node in &self.nodes {
            let tree = match node {
                Node::Elements(window) if window.has_gaps() => Tree::Strided(type_of(window)),
                Node::Elements(window) => Tree::Elements(type_of(window)),
                Node::Indices(_, Extent::Grid(..)) => Tree::Cells,
                Node::Totals(_, _, format) => Tree::Elements(format.ty.clone()),
                Node::Output(window) => Tree::Output(type_of(window)),
                Node::Indices(..) => Tree::Indices,
                Node::Uniform(value) => Tree::Uniform((value.format)().ty.clone()),
                Node::Whole(window) => Tree::Whole(type_of(window)),
                Node::Operand(position) => Tree::Operand(*position),
                Node::Call(define, count) => {
                    Tree::Call(*define, stack.split_off(stack.len() - count))
                }
            };
            stack.push(tree);
        }
        stack.pop().expect("a plan has a root")
    }
}

/// The error for a panic on the CPU, in one of the functions of these plans.
pub(crate) fn fault(plans: &[&Plan], Panic { message, location }: Panic) -> Error {
    let roots: Vec<Define> = plans.iter().flat_map(|plan| plan.functions()).collect();
    let found = location.as_ref().and_then(|(file, line)| Definition::locate(&roots, file, *line));
    let any_of_them =
        || roots.iter().map(|define| define().syntax.name).collect::<Vec<_>>().join("` or `");
    Error::Fault { function: found.map_or_else(any_of_them, str::to_string), location, message }
}

/// Lowering also finds what no device could run, so that the CPU refuses it too.
fn cost_of(define: Define) -> Result<u64> {
    static KNOWN: RwLock<BTreeMap<usize, u64>> = RwLock::new(BTreeMap::new());
    if let Some(&cost) =
        KNOWN.read().unwrap_or_else(PoisonError::into_inner).get(&(define as usize))
    {
        return Ok(cost);
    }
    let mut lowering = Lowering::default();
    let function = lowering.add(define)?;
    let cost = lowering.program().functions[function].cost;
    KNOWN.write().unwrap_or_else(PoisonError::into_inner).insert(define as usize, cost);
    Ok(cost)
}
