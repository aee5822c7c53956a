//! What a kernel computes, and what it is printed for.

use skel_ir::{Define, Type};

/// A language for kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// CUDA C++, as NVRTC takes it.
    Cuda,
    /// OpenCL C 1.2.
    OpenCl,
}

/// How the work is laid out over a device's threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Schedule {
    /// Groups of threads share a tile, with coalesced loads.
    Gpu,
    /// Each work-item takes a contiguous chunk, without barriers.
    Chunked,
}

/// What the printer must know of a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// Its language.
    pub dialect: Dialect,
    /// Its schedule.
    pub schedule: Schedule,
    /// The most threads in a group.
    pub max_group: usize,
    /// The bytes of local memory that a group may use.
    pub local_memory: usize,
}

impl Target {
    /// A GPU with the least that current ones offer.
    pub fn typical_gpu(dialect: Dialect) -> Self {
        Target { dialect, schedule: Schedule::Gpu, max_group: 256, local_memory: 32 << 10 }
    }
}

/// An expression that gives a value for each index. Each leaf adds the arguments named here to the
/// kernel, in order.
#[derive(Clone, Debug)]
pub enum Node {
    /// One element of a buffer: the buffer, and the `u64` position of the launch's first element.
    Elements(Type),
    /// The element of the output, which the function above changes in place.
    Output(Type),
    /// As `Elements`, in a block of a matrix: also the `u64` columns of the block and of the matrix.
    Strided(Type),
    /// The index itself.
    Indices,
    /// The row and the column of the index: the `u64` number of columns.
    Cells,
    /// One value: its bytes, or a buffer with them. See [`is_passed_by_value`].
    Uniform(Type),
    /// A slice: the buffer, and its position and length as `u64`.
    Whole(Type),
    /// One of the two operands of an operator.
    Operand(usize),
    /// A function of other nodes.
    Call(Define, Vec<Node>),
}

/// Whether a uniform value goes straight into the arguments, of which OpenCL promises 1 KiB.
pub fn is_passed_by_value(size: usize) -> bool {
    size <= 64
}

/// What a kernel does with the values of its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    /// Stores each.
    Map,
    /// Stores each, in a block of a matrix.
    Scatter,
    /// Stores the transpose of a [`Node::Strided`], whose rows are the launch's lines.
    Transpose,
    /// Stores the total of each tile.
    Totals,
    /// Stores each one's prefix, given the prefix before each tile and after the last.
    Sweep,
}

/// A kernel. Its arguments are:
///
/// 1. six `u64`: the index of the first element, their count, the size of a tile, the length of the
///    rows at which tiles start anew (or zero), the tiles for one work-item of the chunked
///    schedule, and flags;
/// 2. the output buffer and the `u64` position in it, and for a scatter its columns as for
///    [`Node::Strided`];
/// 3. for a sweep, the buffer of prefixes and the `u64` position in it;
/// 4. if it can fault, a buffer of three zero `u64` for the report, and a uniform that stands in
///    for a value that failed;
/// 5. the leaves of the input, and then those of the operator.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// What it does.
    pub pass: Pass,
    /// The type of the input's values.
    pub item: Type,
    /// The values.
    pub input: Node,
    /// What combines two values, in the passes that do.
    pub operator: Option<Node>,
}

impl Kernel {
    /// A flag: a sweep includes each value in its own prefix.
    pub const INCLUSIVE: u64 = 1;
    /// A flag: the output is too large to stay in the cache.
    pub const STREAMING: u64 = 2;
}

impl Node {
    pub(crate) fn leaves(&self) -> Vec<&Node> {
        match self {
            Node::Call(_, arguments) => arguments.iter().flat_map(Node::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    pub(crate) fn functions(&self) -> Vec<Define> {
        match self {
            Node::Call(define, arguments) => {
                arguments.iter().flat_map(Node::functions).chain([*define]).collect()
            }
            _ => Vec::new(),
        }
    }
}
