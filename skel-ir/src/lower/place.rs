//! Places: what can be borrowed, indexed and assigned to.

use super::{Body, Lowered};
use crate::program::{BinaryOp, Expr, Kind};
use crate::syntax::{Expr as Syntax, FactId, Line};
use crate::{Callee, Shape, Type};

const OUT_OF_BOUNDS: &str = "index out of bounds: the len is {1} but the index is {0}";

impl Body<'_> {
    /// The place that an expression names, or else a temporary with its value.
    pub fn place(&mut self, syntax: &Syntax, mutable: bool) -> Lowered {
        match *syntax {
            Syntax::Variable(_) => {
                let value = self.value(syntax)?;
                Ok(if value.is_place() { value } else { self.materialise(value, mutable) })
            }
            Syntax::Field(base, name) => {
                let base = self.place(base, mutable)?;
                self.field(base, name)
            }
            Syntax::Index(base, index, callee, line) => {
                let base = self.place(base, mutable)?;
                self.index(base, index, callee, line)
            }
            Syntax::Deref(reference) => match self.value(reference)? {
                reference if reference.ty.target().is_some() => Ok(self.deref(reference)),
                // `min`, `max` and `clamp` of references to numbers give the number itself.
                number if number.ty.scalar().is_some() => Ok(self.materialise(number, false)),
                _ => self.refuse("it uses `*` through `Deref`; name the field instead"),
            },
            _ => {
                let value = self.value(syntax)?;
                Ok(self.materialise(value, mutable))
            }
        }
    }

    /// A place of its own for a value.
    pub fn materialise(&mut self, value: Expr, mutable: bool) -> Expr {
        match *value.root().kind {
            Kind::Table(_) if !mutable && self.is_stable(&value) => value,
            _ if !mutable && value.is_constant() && !value.ty.has_reference() => self.table(value),
            _ => {
                // A reference to it may leave the block, and one to a constant the function.
                let (ty, is_constant) = (value.ty.clone(), !mutable && self.is_fixed(&value));
                let place =
                    if is_constant { self.room_for_constant(ty) } else { self.hoist("", ty) };
                self.assign(&place, value);
                place
            }
        }
    }

    pub fn deref(&mut self, reference: Expr) -> Expr {
        let target = reference.ty.target().expect("only references are dereferenced").clone();
        match &*reference.kind {
            Kind::Borrow(place, None) => place.clone(),
            _ => Expr::new(target, Kind::Deref(self.pin(reference))),
        }
    }

    /// Follows references for as long as there are any.
    pub fn peel(&mut self, mut value: Expr) -> Expr {
        while value.ty.target().is_some() {
            value = self.deref(value);
        }
        value
    }

    pub fn field(&mut self, base: Expr, name: &str) -> Lowered {
        match self.peel(base).named_field(name) {
            Some(field) => Ok(field),
            None => self.refuse(format!("it reaches `{name}` through `Deref`; name each field")),
        }
    }

    fn index(&mut self, base: Expr, index: &Syntax, callee: FactId, line: Line) -> Lowered {
        let base = self.peel(base);
        let index = self.value(index)?;
        if let Callee::Function(define) = self.callee_fact(callee)? {
            let reference = self.call_function(define, vec![base.borrow(), index])?;
            return Ok(self.deref(reference));
        }
        if index.ty == Type::INDEX {
            return Ok(self.checked_item(&base, index, line));
        }
        let (start, end) = self.bounds(&base, index);
        let len = base.len();
        self.fault_if(
            start.binary(BinaryOp::Gt, &end),
            "slice index starts at {0} but ends at {1}",
            Some([start.clone(), end.clone()]),
            line,
        );
        self.fault_if(
            end.binary(BinaryOp::Gt, &len),
            "range end index {0} out of range for slice of length {1}",
            Some([end.clone(), len]),
            line,
        );
        let len = end.binary(BinaryOp::Sub, &start);
        Ok(self.deref(base.subslice(start, len)))
    }

    pub fn checked_item(&mut self, sequence: &Expr, index: Expr, line: Line) -> Expr {
        let (index, len) = (self.pin(index), sequence.len());
        let failed = index.binary(BinaryOp::Ge, &len);
        self.fault_if(failed, OUT_OF_BOUNDS, Some([index.clone(), len]), line);
        sequence.item(index)
    }

    /// Where a range starts in a sequence, and the index after its end.
    pub fn bounds(&mut self, sequence: &Expr, range: Expr) -> (Expr, Expr) {
        let start = range.named_field("start").unwrap_or(Expr::index(0));
        let mut end = range.named_field("end").unwrap_or(sequence.len());
        if range.ty.shape() == Some(Shape::Range { inclusive: true }) {
            // No length reaches `usize::MAX`, so that end stays out of range.
            end = end
                .method("min", &[Expr::index(usize::MAX - 1)])
                .binary(BinaryOp::Add, &Expr::index(1));
        }
        (self.pin(start), self.pin(end))
    }

    /// Assigns to a place, or to the places of a destructuring assignment.
    pub fn assign_to(&mut self, target: &Syntax, value: Expr) -> Lowered<()> {
        match *target {
            Syntax::Discard => {}
            Syntax::Tuple(targets) | Syntax::Array(targets, _) => {
                let value = self.pin(value);
                for (index, target) in targets.iter().enumerate() {
                    self.assign_to(target, member(&value, index))?;
                }
            }
            _ => {
                let held = self.hold(value);
                let place = self.place(target, true)?;
                let value = self.release(vec![held]).remove(0);
                let value = self.coerce(value, &place.ty)?;
                self.assign(&place, value);
            }
        }
        Ok(())
    }
}

fn member(value: &Expr, index: usize) -> Expr {
    match value.ty {
        Type::Array(..) => value.item(Expr::index(index)),
        _ => value.field(index),
    }
}
