//! Dispatches on the kind of expression, and builds the compound values.

use super::{Body, Lowered, Stop};
use crate::program::{Expr, Kind};
use crate::syntax::{self, Expr as Syntax, FactId, Line};
use crate::{Shape, Type};

/// Longer arrays are filled by a loop, to keep the source short.
const LISTED_REPEATS: usize = 8;
/// C compilers limit how deep brackets nest.
const MAX_DEPTH: usize = 16;

impl Body<'_> {
    pub fn value(&mut self, syntax: &Syntax) -> Lowered {
        let value = self.dispatch(syntax)?;
        Ok(if !value.is_place() && is_deeper_than(&value, MAX_DEPTH) {
            self.pin(value)
        } else {
            value
        })
    }

    fn dispatch(&mut self, syntax: &Syntax) -> Lowered {
        match *syntax {
            Syntax::Number(digits, ty) => {
                let ty = ty.map(|fact| self.type_fact(fact));
                self.number(digits, ty.and_then(|ty| ty.scalar()))
            }
            Syntax::Bool(value) => Ok(Expr::bool(value)),
            Syntax::Text(_) | Syntax::Discard => Ok(Expr::unit()),
            Syntax::Constant(fact) => Ok(self.constant(fact)),
            Syntax::Variable(id) => Ok(self.bindings[id].clone().expect("rustc saw it declared")),
            Syntax::Index(..) | Syntax::Deref(_) => self.place(syntax, false),
            Syntax::Field(base, name) => {
                let base = self.value(base)?;
                self.field(base, name)
            }
            Syntax::Borrow(operand, mutable) => Ok(self.place(operand, mutable)?.borrow()),

            Syntax::Tuple(members) => Ok(Expr::tuple(self.operands(None, members)?)),
            Syntax::Array(_, Some(empty)) => Ok(Expr::zero(self.type_fact(empty))),
            Syntax::Array(items, None) => self.array(items),
            Syntax::Repeat(item, ty) => self.repeat(item, ty),
            Syntax::Struct(ty, fields, rest) => self.structure(ty, fields, rest),
            Syntax::Some(value) => Ok(self.value(value)?.some()),
            Syntax::Range(start, end, inclusive) => {
                let names = start.map(|_| "start").into_iter().chain(end.map(|_| "end"));
                let bounds = self.operands(None, start.into_iter().chain(end))?;
                Ok(Expr::record(Shape::Range { inclusive }, names.zip(bounds).collect()))
            }
            Syntax::Closure(closure) => Ok(self.closure(closure)),

            Syntax::Unary(op, operand, callee) => self.unary(op, operand, callee),
            Syntax::Binary(op, left, right, callee, line) => {
                self.binary(op, left, right, callee, line)
            }
            Syntax::And(left, right) => self.short_circuit(left, right, true),
            Syntax::Or(left, right) => self.short_circuit(left, right, false),
            Syntax::Cast(operand, to) => self.cast(operand, to),
            Syntax::Assign(target, value) => {
                let value = self.value(value)?;
                self.assign_to(target, value).map(|()| Expr::unit())
            }
            Syntax::Compound(op, target, value, callee, line) => {
                self.compound(op, target, value, callee, line).map(|()| Expr::unit())
            }

            Syntax::Call(call) => self.call(call),
            Syntax::CallClosure(closure, arguments) => {
                let closure = self.place(closure, false)?;
                let arguments = self.operands(None, arguments)?;
                self.call_closure(&closure, arguments)
            }

            Syntax::Let(parameter, value, diverge) => {
                self.let_statement(parameter, value, diverge).map(|()| Expr::unit())
            }
            Syntax::Matches(pattern, scrutinee) => {
                let scrutinee = self.scrutinee(scrutinee, [pattern])?;
                let case = self.case(pattern, &scrutinee)?;
                Ok(self.bind_if(case))
            }
            Syntax::Block(statements, tail, lines) => self.block(statements, tail, lines),
            Syntax::Labelled(label, block) => self.labelled(label, block),
            Syntax::If(condition, then, otherwise) => self.if_else(condition, then, otherwise),
            Syntax::Match(scrutinee, arms) => self.match_arms(scrutinee, arms),
            Syntax::Loop(label, condition, body) => self.while_loop(label, condition, body),
            Syntax::For(label, pattern, items, body) => self.for_loop(label, pattern, items, body),
            Syntax::Break(label, value) => self.break_to(label, value),
            Syntax::Continue(label) => self.continue_to(label),
            Syntax::Return(value) => {
                let value = self.value_or_unit(value)?;
                self.return_value(value)
            }
            Syntax::Try(operand) => self.question_mark(operand),
            Syntax::Panic(message, line) => {
                self.fault_if(Expr::bool(true), message, None, line);
                Err(Stop::Diverges)
            }
        }
    }

    pub fn value_or_unit(&mut self, syntax: Option<&Syntax>) -> Lowered {
        syntax.map_or(Ok(Expr::unit()), |syntax| self.value(syntax))
    }

    fn array(&mut self, items: &[Syntax]) -> Lowered {
        let items = self.operands(None, items)?;
        let ty = items.iter().fold(items[0].ty.clone(), |ty, item| common_type(&ty, &item.ty));
        self.construct(ty.array(items.len()), items)
    }

    fn repeat(&mut self, item: &Syntax, ty: FactId) -> Lowered {
        let (item, ty) = (self.value(item)?, self.type_fact(ty));
        let Type::Array(_, len) = ty else { unreachable!("`[x; n]` is an array") };
        if len == 0 || item == Expr::zero(item.ty.clone()) {
            return Ok(Expr::zero(ty));
        }
        let item = if item.is_constant() { item } else { self.pin(item) };
        if len <= LISTED_REPEATS {
            return self.construct(ty, vec![item; len]);
        }
        if item.is_constant() {
            let array = self.construct(ty, vec![item; len])?;
            return Ok(self.table(array));
        }
        self.array_from(len, |_, _| Ok(item))
    }

    fn block(&mut self, statements: &[Syntax], tail: Option<&Syntax>, lines: &[Line]) -> Lowered {
        let (outer, mut value) = (self.line, Expr::unit());
        for (statement, &line) in statements.iter().chain(tail).zip(lines) {
            self.line = line;
            value = self.value(statement)?;
        }
        self.line = outer;
        Ok(if tail.is_some() { value } else { Expr::unit() })
    }

    /// An array with what `item` gives for each index.
    pub fn array_from(
        &mut self,
        len: usize,
        item: impl FnOnce(&mut Self, Expr) -> Lowered,
    ) -> Lowered {
        let mut array = None;
        self.count_up(Expr::index(0), Expr::index(len), None, |body, index| {
            let value = item(body, index.clone())?;
            let array = array.insert(body.hoist("array", value.ty.clone().array(len)));
            body.assign(&array.item(index), value);
            Ok(())
        })?;
        array.ok_or(Stop::Diverges)
    }

    fn structure(
        &mut self,
        ty: FactId,
        given: &[(&str, Syntax)],
        rest: Option<&syntax::Expr>,
    ) -> Lowered {
        let ty = self.type_fact(ty);
        let values = self.operands(None, given.iter().map(|(_, value)| value).chain(rest))?;
        let rest = values.get(given.len()).map(|rest| self.pin(rest.clone()));
        let members = ty.fields().iter().enumerate().filter_map(|(index, field)| {
            match given.iter().position(|(name, _)| *name == field.name) {
                Some(position) => Some(values[position].clone()),
                None => Some(rest.as_ref()?.field(index)),
            }
        });
        self.construct(ty.clone(), members.collect())
    }

    /// A record or an array with these members.
    pub fn construct(&mut self, ty: Type, members: Vec<Expr>) -> Lowered {
        let mut coerced = Vec::new();
        for (index, member) in members.into_iter().enumerate() {
            coerced.push(self.coerce(member, ty.item().unwrap_or_else(|| &ty.fields()[index].ty))?);
        }
        Ok(Expr::new(ty, Kind::Construct(coerced)))
    }

    /// Applies the conversions that Rust makes unasked: `&&T` to `&T`, and `&[T; N]` to `&[T]`.
    pub fn coerce(&mut self, value: Expr, to: &Type) -> Lowered {
        match (&value.ty, to) {
            (from, to) if from == to => Ok(value),
            (Type::Reference(_), Type::Reference(target)) => {
                let place = self.deref(value);
                match (&place.ty, &**target) {
                    (Type::Array(..), Type::Slice(_)) => {
                        Ok(place.subslice(Expr::index(0), place.len()))
                    }
                    _ => self.coerce(place, to),
                }
            }
            (Type::Record(from), Type::Record(record)) if from.shape == record.shape => {
                let value = self.pin(value.clone());
                let members = (0..record.fields.len()).map(|index| value.field(index)).collect();
                self.construct(to.clone(), members)
            }
            (Type::Array(..), Type::Array(item, len)) => {
                let value = self.pin(value);
                self.array_from(*len, |body, index| body.coerce(value.item(index), item))
            }
            _ => self.refuse("it converts a value through `Deref`, or to a function pointer"),
        }
    }
}

/// The type that values of both types coerce to.
pub(super) fn common_type(a: &Type, b: &Type) -> Type {
    let item = |ty: &Type| ty.target()?.item().cloned();
    match (a, b, item(a).or_else(|| item(b))) {
        _ if a == b => a.clone(),
        (_, _, Some(item)) => item.slice().reference(),
        (Type::Record(a), Type::Record(b), _) => {
            let fields = a.fields.iter().zip(&b.fields);
            Type::record(a.shape, fields.map(|(a, b)| (&a.name, common_type(&a.ty, &b.ty))))
        }
        (Type::Reference(target), _, _) if **target == *b => b.clone(),
        _ => a.clone(),
    }
}

fn is_deeper_than(expr: &Expr, depth: usize) -> bool {
    depth == 0 || expr.operands().into_iter().any(|operand| is_deeper_than(operand, depth - 1))
}
