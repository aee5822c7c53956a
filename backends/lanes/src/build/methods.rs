//! The built-in methods of numbers.

use skel_ir::Scalar;
use skel_ir::program::BinaryOp::{Add, BitOr, BitXor, Div, Eq, Ge, Gt, Lt, Mul, Ne, Rem, Shr, Sub};
use skel_ir::program::UnaryOp;

use super::{Builder, Built};
use crate::graph::{Float, Logic, NOTHING, Operation, Value};
use crate::methods::{float_method, integer_method};

impl Builder<'_> {
    pub fn method(&mut self, name: &str, scalar: Scalar, operands: &[Value]) -> Built<Value> {
        let found = match (name, operands) {
            ("clamp", &[x, least, greatest]) => Some(self.clamp(scalar, x, least, greatest)),
            ("min" | "max", &[x, y]) => Some(self.extreme(name == "min", scalar, x, y)),
            _ if scalar.is_float() => self.float_method(name, scalar, operands),
            _ => self.integer_method(name, scalar, operands),
        };
        found.map_or_else(|| self.block(format!("lanes have no `{name}`")), Ok)
    }

    pub fn clamp(&mut self, scalar: Scalar, x: Value, least: Value, greatest: Value) -> Value {
        if !scalar.is_float() {
            let above = self.extreme(false, scalar, x, least);
            return self.extreme(true, scalar, above, greatest);
        }
        let (is_below, is_above) =
            (self.binary(Lt, scalar, x, least), self.binary(Gt, scalar, x, greatest));
        let below_greatest = self.select(is_above, greatest, x);
        self.select(is_below, least, below_greatest)
    }

    fn extreme(&mut self, is_min: bool, scalar: Scalar, x: Value, y: Value) -> Value {
        if scalar == Scalar::Bool {
            return self.logic(if is_min { Logic::And } else { Logic::Or }, x, y);
        }
        if scalar.is_float() {
            // Of two zeros, compiled code gives the constant one.
            let operands =
                if self.bits(y).is_some() && self.bits(x).is_none() { [y, x] } else { [x, y] };
            return self.on_floats(if is_min { Float::Min } else { Float::Max }, &operands);
        }
        let routine =
            integer_method(if is_min { "min" } else { "max" }, scalar).expect("integers have it");
        let (extreme, mosts) =
            (self.apply(routine, x, y), [x, y].map(|side| self.knowledge(side).most));
        if is_min && !scalar.is_signed() {
            self.at_most(extreme, mosts[0].min(mosts[1]))
        } else {
            extreme
        }
    }

    fn float_method(&mut self, name: &str, scalar: Scalar, operands: &[Value]) -> Option<Value> {
        let (x, y) = (operands[0], *operands.get(1).unwrap_or(&NOTHING));
        let [zero, one, infinity] =
            [0.0, 1.0, f64::INFINITY].map(|value| self.float(scalar, value));
        let signed = if scalar == Scalar::F32 { Scalar::I32 } else { Scalar::I64 };
        Some(match name {
            "sqrt" => self.on_floats(Float::Sqrt, &[x]),
            "abs" => self.on_floats(Float::Abs, &[x]),
            "mul_add" => {
                let negation = Operation::Float(Float::Neg, self.graph.class(x));
                match (self.operands_of(x, negation), self.operands_of(y, negation)) {
                    (Some([x, ..]), _) => self.on_floats(Float::MulSub, &[x, y, operands[2]]),
                    (_, Some([y, ..])) => self.on_floats(Float::MulSub, &[x, y, operands[2]]),
                    _ => self.on_floats(Float::MulAdd, operands),
                }
            }
            "fract" => {
                let whole = self.float_method("trunc", scalar, &[x])?;
                self.binary(Sub, scalar, x, whole)
            }
            "rem_euclid" | "div_euclid" => {
                let rest = self.binary(Rem, scalar, x, y);
                let is_negative = self.binary(Lt, scalar, rest, zero);
                let (plain, step) = if name == "rem_euclid" {
                    (rest, self.on_floats(Float::Abs, &[y]))
                } else {
                    let (quotient, rises) =
                        (self.binary(Div, scalar, x, y), self.binary(Gt, scalar, y, zero));
                    let down = self.float(scalar, -1.0);
                    (
                        self.float_method("trunc", scalar, &[quotient])?,
                        self.select(rises, down, one),
                    )
                };
                let stepped = self.binary(Add, scalar, plain, step);
                self.select(is_negative, stepped, plain)
            }
            "is_nan" => self.binary(Ne, scalar, x, x),
            "is_finite" | "is_infinite" => {
                let size = self.on_floats(Float::Abs, &[x]);
                self.binary(if name == "is_finite" { Lt } else { Eq }, scalar, size, infinity)
            }
            "is_normal" | "is_subnormal" => {
                let least = if scalar == Scalar::F32 {
                    f32::MIN_POSITIVE.into()
                } else {
                    f64::MIN_POSITIVE
                };
                let (least, size) = (self.float(scalar, least), self.on_floats(Float::Abs, &[x]));
                let (lower, (op, from), upper) = if name == "is_normal" {
                    (size, (Ge, least), infinity)
                } else {
                    (size, (Gt, zero), least)
                };
                let (is_above, is_below) =
                    (self.binary(op, scalar, lower, from), self.binary(Lt, scalar, size, upper));
                self.logic(Logic::And, is_above, is_below)
            }
            "is_sign_negative" => self.binary(Lt, signed, x, zero),
            "is_sign_positive" => self.binary(Ge, signed, x, zero),
            "total_key" => {
                let last_bit = self.integer(Scalar::U32, (scalar.bits() - 1).into());
                let (signs, sign) =
                    (self.binary(Shr, signed, x, last_bit), self.float(scalar, -0.0));
                let flipped = self.binary(BitOr, signed, signs, sign);
                self.binary(BitXor, signed, x, flipped)
            }
            _ => self.apply(float_method(name, scalar)?, x, y),
        })
    }

    fn integer_method(&mut self, name: &str, scalar: Scalar, operands: &[Value]) -> Option<Value> {
        let (x, y) = (operands[0], *operands.get(1).unwrap_or(&NOTHING));
        let [zero, one] = [0, 1].map(|value| self.integer(scalar, value));
        Some(match name {
            "abs" => {
                let negated = self.unary(UnaryOp::Neg, scalar, x);
                self.extreme(false, scalar, x, negated)
            }
            "signum" => {
                let least = self.integer(scalar, -1);
                self.clamp(scalar, x, least, one)
            }
            "div_euclid" if !scalar.is_signed() => self.binary(Div, scalar, x, y),
            "rem_euclid" if !scalar.is_signed() => self.binary(Rem, scalar, x, y),
            "div_euclid" | "rem_euclid" => {
                let rest = self.binary(Rem, scalar, x, y);
                let is_negative = self.binary(Lt, scalar, rest, zero);
                let (plain, op, step) = match name {
                    "rem_euclid" => (rest, Add, self.integer_method("abs", scalar, &[y])?),
                    _ => (
                        self.binary(Div, scalar, x, y),
                        Sub,
                        self.integer_method("signum", scalar, &[y])?,
                    ),
                };
                let stepped = self.binary(op, scalar, plain, step);
                self.select(is_negative, stepped, plain)
            }
            "div_ceil" => {
                let (quotient, rest) =
                    (self.binary(Div, scalar, x, y), self.binary(Rem, scalar, x, y));
                let more = self.extreme(true, scalar, rest, one);
                self.binary(Add, scalar, quotient, more)
            }
            "next_multiple_of" => {
                let count = self.integer_method("div_ceil", scalar, operands)?;
                self.binary(Mul, scalar, count, y)
            }
            "pow" if let Some(exponent @ ..=8) = self.bits(y) => {
                (0..exponent).fold(one, |power, _| self.binary(Mul, scalar, power, x))
            }
            _ => self.apply(integer_method(name, scalar)?, x, y),
        })
    }
}
