//! A function as one lane sees it: single numbers that are each assigned once, and jumps.

use std::ops::Index;

use skel_ir::Scalar;

use crate::Routine;
use crate::layout::Format;

/// A position in [`Graph::values`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

/// The constant that stands for a missing operand.
pub const NOTHING: Value = Value(0);

/// A position in [`Graph::joins`].
pub type Label = usize;

/// The width of a register. A shorter integer is extended to 32 bits, by its sign if it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Bit,
    Narrow,
    Wide,
}

impl Class {
    pub fn of(scalar: Scalar) -> Class {
        match scalar {
            Scalar::Bool => Class::Bit,
            _ if scalar.size() == 8 => Class::Wide,
            _ => Class::Narrow,
        }
    }
}

#[derive(Default)]
pub struct Graph {
    pub values: Vec<(Class, Origin)>,
    pub body: Vec<Node>,
    /// What each block and loop is given by the jumps to it.
    pub joins: Vec<Vec<Join>>,
    /// The bytes of the arrays that each block of lanes keeps in memory.
    pub private_bytes: usize,
    /// The class and the offset of each of their numbers.
    pub private_leaves: Vec<(Class, usize)>,
    /// The constants that addresses point to.
    pub tables: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Constant(u64),
    Parameter(usize),
    Lane,
    Joined,
    Computed(Operation, [Value; 3]),
    /// The second result of a routine. It directly follows the first.
    Second,
    Loaded(Access),
}

/// It never fails, so it may also run in lanes that would not have reached it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// On floats of this class.
    Float(Float, Class),
    /// The second if the first holds, and else the third.
    Select,
    Logic(Logic),
    /// An address, and as many strides as the second says. The third is the stride, a constant.
    Advance,
    Routine(Routine),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Float {
    Add,
    Sub,
    Mul,
    Div,
    MulAdd,
    /// The third less the product, rounded once.
    MulSub,
    /// Of two zeros, both give the first.
    Min,
    Max,
    Neg,
    Abs,
    Sqrt,
    Less,
    LessOrEqual,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    And,
    Or,
    Xor,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub space: Space,
    pub address: Value,
    pub offset: usize,
    pub format: Format,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Space {
    /// One of [`Graph::tables`].
    Table,
    /// The host's memory, where nothing changes it.
    Shared,
    Mutable,
    /// An address is an offset into the registers of a block of lanes.
    Private,
}

#[derive(Debug)]
pub struct Join {
    pub value: Value,
    /// One for each jump. A loop has its first value, and then its next.
    pub sources: Vec<Value>,
}

/// Holds where the `bool` has the given value.
#[derive(Clone, Copy, Debug)]
pub struct Condition(pub Value, pub bool);

/// No list of nodes runs past its end, apart from the outermost.
#[derive(Debug)]
pub enum Node {
    Define(Value),
    Store(Access, Value),
    /// Gives the gang up if the condition holds.
    FaultIf(Condition),
    If(Condition, Vec<Node>),
    /// A jump to it goes to its end.
    Block(Label, Vec<Node>),
    /// Its last node is the one jump to it, which goes to its start.
    Loop(Label, Vec<Node>),
    /// With its position among the sources of each join.
    Jump(Label, usize),
}

impl Index<Value> for Graph {
    type Output = Origin;
    fn index(&self, value: Value) -> &Origin {
        &self.values[value.0 as usize].1
    }
}

impl Graph {
    pub fn class(&self, value: Value) -> Class {
        self.values[value.0 as usize].0
    }

    pub fn bits(&self, value: Value) -> Option<u64> {
        if let Origin::Constant(bits) = self[value] { Some(bits) } else { None }
    }

    /// What a value is computed from, unless it is joined.
    pub fn operands(&self, value: Value) -> [Value; 3] {
        match self[value] {
            // A square uses its operand once, so that it can take it from a chain's total.
            Origin::Computed(Operation::Float(Float::Mul, _), [a, b, _]) if a == b => {
                [a, NOTHING, NOTHING]
            }
            Origin::Computed(_, operands) => operands,
            Origin::Second => [Value(value.0 - 1), NOTHING, NOTHING],
            Origin::Loaded(access) => [access.address, NOTHING, NOTHING],
            _ => [NOTHING; 3],
        }
    }
}
