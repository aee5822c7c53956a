//! An expression without its Rust types, which is all that the scheduling code sees.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::{PoisonError, RwLock};

use skel_cpu::{Panic, Work};
use skel_ir::lower::Lowering;
use skel_ir::{Define, Definition};

use crate::accelerator::Slice;
use crate::element::Format;
use crate::storage::Storage;
use crate::{Context, Distribution, Element, Error, Result};

/// The nodes of an expression, each after its arguments.
#[derive(Default)]
pub struct Plan<'a> {
    pub(crate) nodes: Vec<Node<'a>>,
}

pub(crate) enum Node<'a> {
    /// One element for each index.
    Elements(&'a Storage),
    /// The same, changed in place.
    Output(&'a Storage),
    /// One element for each index from the given one on, in a device's scratch memory.
    Totals(Slice, usize, &'static Format),
    Indices(&'a Context, usize),
    Uniform(Uniform<'a>),
    /// All elements, as a slice.
    Whole(&'a Storage),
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
    pub len: usize,
    /// The distribution that the first operand with a preference has.
    pub distribution: Option<&'a Distribution>,
    /// Roughly how many operations an index takes.
    pub cost: u64,
}

impl Domain<'_> {
    /// Unwritten elements, which later calls will find where this one puts them.
    pub fn new_output<T: Element>(&self) -> Storage {
        let mut output = Storage::unwritten::<T>(self.context, self.len);
        output.distribution = self.distribution.cloned();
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

impl<'a> Plan<'a> {
    /// Checks that the operands, with any others of the same call, fit together.
    pub(crate) fn domain(&self, others: &[Node<'a>]) -> Result<Domain<'a>> {
        let (mut context, mut len, mut distribution, mut cost) =
            (None::<&Context>, None, None, 1_u64);
        for node in self.nodes.iter().chain(others) {
            let (own_context, own_len) = match *node {
                Node::Elements(storage) | Node::Output(storage) => {
                    // A copy is on every device, so it leaves the choice to the others.
                    distribution = distribution.or(storage
                        .distribution
                        .as_ref()
                        .filter(|own| **own != Distribution::Copy));
                    cost = cost.saturating_add(storage.element.size() as u64);
                    (&storage.context, Some(storage.len))
                }
                Node::Indices(context, len) => (context, Some(len)),
                Node::Whole(storage) => (&storage.context, None),
                Node::Call(define, _) => {
                    cost = cost.saturating_add(cost_of(define)?);
                    continue;
                }
                Node::Totals(..) | Node::Uniform(_) | Node::Operand(_) => continue,
            };
            if !context.get_or_insert(own_context).is(own_context) {
                return Err(Error::DifferentContexts {});
            }
            if let Some((left, right)) = len.zip(own_len).filter(|(left, right)| left != right) {
                return Err(Error::Mismatch {
                    left: format!("{left} elements"),
                    right: format!("{right} elements"),
                });
            }
            len = len.or(own_len);
        }
        let (context, len) = context.zip(len).expect("an expression has a vector or indices in it");
        Ok(Domain { context, len, distribution, cost })
    }

    /// What it reads one element of, for each index.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &'a Storage> {
        self.nodes.iter().filter_map(|node| match *node {
            Node::Elements(storage) | Node::Output(storage) => Some(storage),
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
            Node::Whole(storage) => storage.read_on(device, 0..storage.len).map(drop),
            _ => Ok(()),
        })
    }

    /// Makes all that these indices read current on the host.
    pub(crate) fn read_on_host(&self, range: &Range<usize>) -> Result<()> {
        self.nodes.iter().try_for_each(|node| match node {
            Node::Elements(storage) | Node::Output(storage) => {
                storage.read_on_host(range.clone()).map(drop)
            }
            Node::Whole(storage) => storage.read_on_host(0..storage.len).map(drop),
            _ => Ok(()),
        })
    }

    /// Appends what tells this plan's kernels from those of any other with the same item type.
    /// The types of the leaves follow from the functions.
    pub(crate) fn identify(&self, key: &mut Vec<usize>) {
        key.extend(self.nodes.iter().map(|node| match node {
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
        let mut stack = Vec::new();
        for node in &self.nodes {
            let tree = match node {
                Node::Elements(storage) => Tree::Elements((storage.format)().ty.clone()),
                Node::Totals(_, _, format) => Tree::Elements(format.ty.clone()),
                Node::Output(storage) => Tree::Output((storage.format)().ty.clone()),
                Node::Indices(..) => Tree::Indices,
                Node::Uniform(value) => Tree::Uniform((value.format)().ty.clone()),
                Node::Whole(storage) => Tree::Whole((storage.format)().ty.clone()),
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
