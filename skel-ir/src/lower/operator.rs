//! Operators and casts.

use super::constant::is_float_literal;
use super::{Body, Lowered};
use crate::program::{BinaryOp, Expr, Stmt, UnaryOp};
use crate::syntax::{Expr as Syntax, FactId, Line};
use crate::{Callee, Scalar};

impl Body<'_> {
    pub fn unary(&mut self, op: UnaryOp, operand: &Syntax, callee: FactId) -> Lowered {
        let operand = self.value(operand)?;
        match self.callee_fact(callee)? {
            Callee::Function(define) => self.call_function(define, vec![operand]),
            _ => Ok(self.peel(operand).unary(op)),
        }
    }

    pub fn binary(
        &mut self,
        op: BinaryOp,
        left: &Syntax,
        right: &Syntax,
        callee: FactId,
        line: Line,
    ) -> Lowered {
        let callee = self.callee_fact(callee)?;
        let mut operands = self.operands(None, [left, right])?;
        let (right, left) = (operands.remove(1), operands.remove(0));
        match callee {
            Callee::Function(define) if op.is_comparison() => {
                self.compare_with(define, op, left, right)
            }
            Callee::Function(define) => self.call_function(define, vec![left, right]),
            _ if op.is_comparison() => self.compare(op, left, right),
            _ => Ok(self.arithmetic(op, left, right, line)),
        }
    }

    pub fn arithmetic(&mut self, op: BinaryOp, left: Expr, right: Expr, line: Line) -> Expr {
        let (left, right) = (self.peel(left), self.peel(right));
        match op {
            BinaryOp::Div | BinaryOp::Rem if !left.ty.scalar().is_some_and(Scalar::is_float) => {
                let (left, right) = (self.pin(left), self.pin(right));
                self.check_division(&left, &right, true, line);
                left.binary(op, &right)
            }
            BinaryOp::Shl | BinaryOp::Shr => left.binary(op, &right.cast(Scalar::U32)),
            _ => left.binary(op, &right),
        }
    }

    /// Faults on a zero divisor, and with `may_not_wrap` on `MIN / -1`.
    pub fn check_division(&mut self, left: &Expr, right: &Expr, may_not_wrap: bool, line: Line) {
        let by_zero = right.binary(BinaryOp::Eq, &right.like(0));
        self.fault_if(by_zero, "attempt to divide by zero", None, line);
        if may_not_wrap {
            let overflows = division_overflows(left, right);
            self.fault_if(overflows, "attempt to divide with overflow", None, line);
        }
    }

    pub fn compound(
        &mut self,
        op: BinaryOp,
        target: &Syntax,
        value: &Syntax,
        callee: FactId,
        line: Line,
    ) -> Lowered<()> {
        // Rust evaluates the right side first for primitives, and last for anything else.
        if let Callee::Function(define) = self.callee_fact(callee)? {
            let target = self.place(target, true)?.borrow();
            let operands = self.operands(Some(target), [value])?;
            return self.call_function(define, operands).map(drop);
        }
        let value = self.value(value)?;
        let held = self.hold(value);
        let place = self.place(target, true)?;
        let value = self.release(vec![held]).remove(0);
        let result = self.arithmetic(op, place.clone(), value, line);
        self.assign(&place, result);
        Ok(())
    }

    pub fn short_circuit(&mut self, left: &Syntax, right: &Syntax, is_and: bool) -> Lowered {
        let left = self.value(left)?;
        self.then_maybe(left, is_and, |body| body.value(right))
    }

    /// `left && right` or `left || right`.
    pub fn then_maybe(
        &mut self,
        left: Expr,
        is_and: bool,
        right: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        if left.as_integer() == Some((!is_and).into()) {
            return Ok(left);
        }
        let (mut statements, right) = self.nested(right)?;
        if let (true, Some(right)) = (statements.is_empty(), right.clone()) {
            return Ok(if is_and { left.and(right) } else { left.or(right) });
        }
        let result = self.declare("holds", left, true);
        statements.extend(right.map(|right| Stmt::Assign(result.clone(), right)));
        let undecided = if is_and { result.clone() } else { result.clone().not() };
        self.emit(Stmt::If(undecided, statements, Vec::new()));
        Ok(result)
    }

    pub fn cast(&mut self, operand: &Syntax, to: FactId) -> Lowered {
        let to = self.type_fact(to);
        match to.scalar() {
            Some(scalar) => Ok(self.cast_operand(operand, scalar)?.cast(scalar)),
            None => {
                let value = self.value(operand)?;
                self.coerce(value, &to)
            }
        }
    }

    /// A bare literal takes the type of its cast, if that is of its own kind.
    fn cast_operand(&mut self, operand: &Syntax, to: Scalar) -> Lowered {
        match *operand {
            Syntax::Number(digits, None) => {
                self.number(digits, (is_float_literal(digits) == to.is_float()).then_some(to))
            }
            Syntax::Unary(op, inner, callee)
                if matches!(self.callee_fact(callee)?, Callee::Builtin) =>
            {
                let inner = self.cast_operand(inner, to)?;
                Ok(self.peel(inner).unary(op))
            }
            _ => self.value(operand),
        }
    }
}

/// Whether this is `MIN / -1`.
pub(super) fn division_overflows(left: &Expr, right: &Expr) -> Expr {
    match left.ty.scalar() {
        Some(scalar) if scalar.is_signed() => {
            let is_least = left.binary(BinaryOp::Eq, &Expr::integer(scalar, scalar.bounds().0));
            is_least.and(right.binary(BinaryOp::Eq, &right.like(-1)))
        }
        _ => Expr::bool(false),
    }
}
