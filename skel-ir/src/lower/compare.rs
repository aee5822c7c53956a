//! Comparisons, of scalars and member by member.

use super::{Body, Lowered};
use crate::program::{BinaryOp, Expr};
use crate::{Define, Type};

impl Body<'_> {
    /// Compares as the standard library and `derive` do.
    pub fn compare(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Lowered {
        let (left, right) = (self.peel(left), self.peel(right));
        match (&left.ty, op) {
            (Type::Scalar(_), _) => Ok(left.binary(op, &right)),
            (_, BinaryOp::Ne) => Ok(self.compare(BinaryOp::Eq, left, right)?.not()),
            (Type::Record(_), _) => {
                let (left, right) = (self.addressable(left), self.addressable(right));
                self.compare_fields(op, &left, &right, 0)
            }
            _ => self.equal_items(left, right),
        }
    }

    fn compare_fields(&mut self, op: BinaryOp, left: &Expr, right: &Expr, from: usize) -> Lowered {
        use BinaryOp::*;
        let or_equal = matches!(op, Eq | Le | Ge);
        if from == left.ty.fields().len() {
            return Ok(Expr::bool(or_equal));
        }
        let (a, b) = (left.field(from), right.field(from));
        if from == 1 && left.ty.shape() == Some(crate::Shape::Option) {
            // Both are `Some` or both are `None`, whose value is not to be looked at.
            let is_some = left.field(0);
            let decided = if or_equal { is_some.not() } else { is_some };
            return self.then_maybe(decided, !or_equal, |body| body.compare(op, a, b));
        }
        let before = match op {
            Lt | Le => self.compare(Lt, a.clone(), b.clone())?,
            Gt | Ge => self.compare(Gt, a.clone(), b.clone())?,
            _ => Expr::bool(false),
        };
        self.then_maybe(before, false, |body| {
            let equal = body.compare(Eq, a, b)?;
            body.then_maybe(equal, true, |body| body.compare_fields(op, left, right, from + 1))
        })
    }

    fn equal_items(&mut self, left: Expr, right: Expr) -> Lowered {
        let (left, right) = (self.addressable(left), self.addressable(right));
        let equal = self.declare("equal", left.len().binary(BinaryOp::Eq, &right.len()), true);
        let shared = left.len().method("min", &[right.len()]);
        self.count_up(Expr::index(0), shared, None, |body, index| {
            let same = body.compare(BinaryOp::Eq, left.item(index.clone()), right.item(index))?;
            body.assign(&equal, equal.clone().and(same));
            Ok(())
        })?;
        Ok(equal)
    }

    /// Compares through a user's `eq` or `partial_cmp`.
    pub fn compare_with(
        &mut self,
        define: Define,
        op: BinaryOp,
        left: Expr,
        right: Expr,
    ) -> Lowered {
        let operands = [left, right].map(|operand| {
            let operand = self.peel(operand);
            self.addressable(operand).borrow()
        });
        let answer = self.call_function(define, operands.into())?;
        Ok(match op {
            BinaryOp::Eq => answer,
            BinaryOp::Ne => answer.not(),
            _ => answer.field(0).and(answer.field(1).binary(op, &answer.field(1).like(0))),
        })
    }

    /// The same value as a place, for reading.
    pub fn addressable(&mut self, value: Expr) -> Expr {
        if value.is_place() { value } else { self.pin(value) }
    }
}
