//! Reads PTX into a form that is quick to interpret.
//!
//! Device code cannot recurse, so every register, parameter and local variable of a module gets
//! one fixed place. Parameters live in local memory.

mod convert;
mod decode;
mod float;
mod integer;
mod opcode;
mod parse;
mod tokens;

use std::collections::HashMap;
use std::ops::Range;

pub use parse::parse;

pub type Register = usize;

/// Registers that exist in every module, by position.
pub const SPECIAL: [&str; 15] = [
    "_",
    "carry",
    "%laneid",
    "%tid.x",
    "%tid.y",
    "%tid.z",
    "%ntid.x",
    "%ntid.y",
    "%ntid.z",
    "%ctaid.x",
    "%ctaid.y",
    "%ctaid.z",
    "%nctaid.x",
    "%nctaid.y",
    "%nctaid.z",
];
const SINK: Register = 0;
const CARRY: Register = 1;

/// Where the shared and the local memory lie among generic addresses.
pub const SHARED_WINDOW: u64 = 1 << 56;
pub const LOCAL_WINDOW: u64 = 2 << 56;

#[derive(Default)]
pub struct Module {
    pub code: Vec<Instruction>,
    pub kernels: HashMap<String, Kernel>,
    pub registers: usize,
    pub local_bytes: usize,
    pub shared_bytes: usize,
    /// The first contents of the global and the constant variables.
    pub data: Vec<u8>,
}

#[derive(Clone)]
pub struct Kernel {
    pub start: usize,
    /// The place of each in local memory.
    pub parameters: Vec<Range<usize>>,
    pub max_threads: u32,
}

#[derive(Clone, Copy)]
pub enum Value {
    Register(Register),
    Constant(u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Generic,
    Global,
    Shared,
    Local,
}

#[derive(Clone, Copy)]
pub struct Address {
    pub space: Space,
    pub base: Value,
    pub offset: u64,
}

pub type Function = Box<dyn crate::machine::Lanewise>;

pub struct Instruction {
    /// The predicate, and the value at which the instruction runs.
    pub guard: Option<(Register, bool)>,
    pub operation: Operation,
    pub line: usize,
}

pub enum Operation {
    Compute([Register; 2], [Value; 4], Function),
    /// With the size of each part, and whether to extend its sign.
    Load(Vec<Register>, Address, usize, bool),
    Store(Vec<Value>, Address, usize),
    /// The function gets the old value first.
    Atomic(Register, Address, usize, [Value; 2], Function),
    /// Within local memory, for a call's arguments and results.
    Copy(Range<usize>, usize),
    Jump(usize),
    /// Jumps, and saves the next position in the register.
    Call(usize, Register),
    Return(Register),
    Exit,
    Trap,
    Barrier,
    WarpBarrier(Value),
    /// The value, the lane, the clamp and the mask.
    Shuffle([Register; 2], Shuffle, [Value; 4]),
}

impl Operation {
    /// Whether each lane goes on to the next instruction.
    pub fn is_straight(&self) -> bool {
        use Operation::*;
        matches!(
            self,
            Compute(..) | Load(..) | Store(..) | Atomic(..) | Copy(..)
        )
    }
}

#[derive(Clone, Copy)]
pub enum Shuffle {
    Up,
    Down,
    Butterfly,
    Index,
}
