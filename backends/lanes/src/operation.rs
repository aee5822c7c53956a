//! What each operation gives for one lane, and roughly what it costs.

use crate::Lane;
use crate::graph::{Class, Float, Logic, Operation, Origin};
use crate::machine::OnScalars;

macro_rules! on_floats {
    ($float:expr, $ty:ty) => {{
        macro_rules! with {
            (|$a:pat_param, $b:pat_param, $c:pat_param| $value:expr) => {
                |a, b, c| {
                    let [$a, $b, $c] = [a, b, c].map(<$ty>::from_register);
                    ($value.to_register(), 0)
                }
            };
        }
        match $float {
            Float::Add => with!(|a, b, _| a + b),
            Float::Sub => with!(|a, b, _| a - b),
            Float::Mul => with!(|a, b, _| a * b),
            Float::Div => with!(|a, b, _| a / b),
            Float::MulAdd => with!(|a, b, c| a.mul_add(b, c)),
            Float::MulSub => with!(|a, b, c| (-a).mul_add(b, c)),
            Float::Min => with!(|a, b, _| if a.is_nan() || b < a { b } else { a }),
            Float::Max => with!(|a, b, _| if a.is_nan() || b > a { b } else { a }),
            Float::Neg => with!(|a, _, _| -a),
            Float::Abs => with!(|a, _, _| a.abs()),
            Float::Sqrt => with!(|a, _, _| a.sqrt()),
            Float::Less => with!(|a, b, _| a < b),
            Float::LessOrEqual => with!(|a, b, _| a <= b),
            Float::Equal => with!(|a, b, _| a == b),
        }
    }};
}

impl Float {
    pub fn compares(self) -> bool {
        matches!(self, Float::Less | Float::LessOrEqual | Float::Equal)
    }
}

impl Logic {
    /// On each bit.
    #[inline(always)]
    pub fn of(self, left: u64, right: u64) -> u64 {
        match self {
            Logic::And => left & right,
            Logic::Or => left | right,
            Logic::Xor => left ^ right,
            Logic::Not => !left,
        }
    }
}

impl Operation {
    /// An advance takes its stride third.
    pub fn scalar(self) -> OnScalars {
        match self {
            Operation::Float(float, Class::Narrow) => on_floats!(float, f32),
            Operation::Float(float, _) => on_floats!(float, f64),
            Operation::Select => {
                |test, then, otherwise| (if test != 0 { then } else { otherwise }, 0)
            }
            Operation::Logic(Logic::And) => |left, right, _| (left & right, 0),
            Operation::Logic(Logic::Or) => |left, right, _| (left | right, 0),
            Operation::Logic(Logic::Xor) => |left, right, _| (left ^ right, 0),
            Operation::Logic(Logic::Not) => |test, _, _| (test ^ 1, 0),
            Operation::Advance => {
                |address, index, stride| (address.wrapping_add(index.wrapping_mul(stride)), 0)
            }
            Operation::Routine(routine) => routine.scalar,
        }
    }
}

impl Origin {
    /// In vector instructions. A load is not pure, since its address may be valid only in its branch.
    pub fn cost_if_pure(&self) -> Option<usize> {
        Some(match self {
            Origin::Loaded(_) => return None,
            Origin::Computed(Operation::Routine(routine), _) => routine.cost.into(),
            Origin::Computed(Operation::Float(Float::Div | Float::Sqrt, _), _) => 5,
            Origin::Computed(Operation::Float(..) | Operation::Select | Operation::Advance, _) => 1,
            _ => 0,
        })
    }
}
