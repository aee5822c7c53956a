//! Literals, and the constants that the host evaluated.

use super::{Body, Lowered};
use crate::program::{Expr, Kind};
use crate::syntax::FactId;
use crate::{Fact, Scalar, Shape, Type};

/// Larger constants are stored once, instead of being written out at each use.
const INLINE_LEAVES: usize = 16;

impl Body<'_> {
    /// A literal of the given type, or of Rust's default.
    pub fn number(&self, digits: &str, scalar: Option<Scalar>) -> Lowered {
        let default = if is_float_literal(digits) { Scalar::F64 } else { Scalar::I32 };
        let value = match scalar.unwrap_or(default) {
            Scalar::F32 => digits.parse::<f32>().ok().map(|x| Expr::float(Scalar::F32, x.into())),
            Scalar::F64 => digits.parse().ok().map(|x| Expr::float(Scalar::F64, x)),
            integer => digits.parse().ok().map(|x| Expr::integer(integer, x)),
        };
        value.map_or_else(|| self.refuse(format!("`{digits}` is not a number of its type")), Ok)
    }

    pub fn constant(&mut self, fact: FactId) -> Expr {
        let definition = self.definition.clone();
        let Fact::Constant(ty, leaves) = &definition.facts[fact] else {
            unreachable!("the macro recorded no constant")
        };
        let value = self.decode(ty, &mut leaves.iter().copied());
        if leaves.len() > INLINE_LEAVES && value.is_constant() { self.table(value) } else { value }
    }

    fn decode(&mut self, ty: &Type, leaves: &mut dyn Iterator<Item = u64>) -> Expr {
        let members = match ty {
            Type::Scalar(scalar) => {
                return Expr::integer(*scalar, leaves.next().unwrap_or(0).into());
            }
            Type::Record(record) if record.shape == Shape::Option => {
                return match leaves.next() {
                    Some(1) => self.decode(&record.fields[1].ty, leaves).some(),
                    _ => Expr::zero(ty.clone()),
                };
            }
            Type::Reference(target) => {
                let value = self.decode(target, leaves);
                let place = self.materialise(value, false);
                return match **target {
                    Type::Slice(_) => place.subslice(Expr::index(0), place.len()),
                    _ => place.borrow(),
                };
            }
            Type::Slice(item) => {
                let len = leaves.next().unwrap_or(0) as usize;
                return self.decode(&Type::Array(item.clone(), len), leaves);
            }
            Type::Record(record) => {
                record.fields.iter().map(|field| self.decode(&field.ty, leaves)).collect()
            }
            Type::Array(item, len) => (0..*len).map(|_| self.decode(item, leaves)).collect(),
        };
        Expr::new(ty.clone(), Kind::Construct(members))
    }

    /// Whether it gives the same value in every call.
    pub fn is_fixed(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            Kind::Variable(id) => self.fixed.contains(id),
            _ => expr.operands().into_iter().all(|operand| self.is_fixed(operand)),
        }
    }

    /// A place for a constant that no table can hold, such as one with references in it.
    ///
    /// In Rust it lasts for ever. So it belongs to the first caller that no reference can leave.
    pub fn room_for_constant(&mut self, ty: Type) -> Expr {
        let place = if self.may_hand_out_references() {
            let (id, reference) = self.variable("", Type::Reference(ty.into()), false);
            self.borrowed.push(id);
            self.deref(reference)
        } else {
            self.hoist("", ty)
        };
        self.fixed.push(self.last_variable());
        place
    }

    /// A place that holds a constant for good.
    pub fn table(&mut self, value: Expr) -> Expr {
        let tables = &mut self.lowering.program.tables;
        let id = tables.iter().position(|table| *table == value).unwrap_or_else(|| {
            tables.push(value.clone());
            tables.len() - 1
        });
        Expr::new(value.ty, Kind::Table(id))
    }
}

pub(super) fn is_float_literal(digits: &str) -> bool {
    digits.contains(['.', 'e', 'E'])
}
