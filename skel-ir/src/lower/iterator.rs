//! Iterators. Each supported one can say how far it goes and what its n-th item is, so a chain of
//! adaptors becomes one counted loop.

use super::{Body, Lowered};
use crate::program::BinaryOp::{Add, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Sub};
use crate::program::{Expr, Kind};
use crate::syntax::Call;
use crate::{Adaptor, Scalar, Shape, Type};

/// How far an iterator goes. A count would overflow on `0..=u64::MAX`.
pub(super) struct Extent {
    pub any: Expr,
    /// The position of the last item, if there is any.
    pub last: Expr,
}

impl Extent {
    fn of(count: Expr) -> Extent {
        Extent { any: count.binary(Ne, &Expr::index(0)), last: count.binary(Sub, &Expr::index(1)) }
    }
}

pub(super) fn adapt(adaptor: Adaptor, operands: Vec<Expr>) -> Expr {
    Expr::record(Shape::Iterator(adaptor), operands.into_iter().enumerate().collect())
}

impl Body<'_> {
    /// `value.into_iter()`, with its operands fixed.
    pub fn iterator(&mut self, value: Expr) -> Lowered {
        let iterator = match (&value.ty, value.ty.shape()) {
            (_, Some(Shape::Range { .. } | Shape::Iterator(_))) => value,
            (Type::Array(..), _) => adapt(Adaptor::IntoIter, vec![value]),
            (Type::Reference(target), _) if target.item().is_some() => {
                adapt(Adaptor::Iter, vec![value])
            }
            _ => {
                return self
                    .refuse("it iterates over something other than a range, an array or a slice");
            }
        };
        Ok(self.fix_operands(iterator))
    }

    fn fix_operands(&mut self, value: Expr) -> Expr {
        match (&*value.kind, value.ty.shape()) {
            (_, Some(Shape::Closure(_))) => self.own_closure(value),
            (_, Some(Shape::Range { .. } | Shape::Iterator(_))) => {
                let operands =
                    (0..value.ty.fields().len()).map(|index| self.fix_operands(value.field(index)));
                Expr::new(value.ty.clone(), Kind::Construct(operands.collect()))
            }
            _ => self.pin(value),
        }
    }

    pub fn extent(&mut self, items: &Expr) -> Extent {
        let adaptor = match items.ty.shape() {
            Some(Shape::Iterator(adaptor)) => adaptor,
            shape => return range_extent(items, shape == Some(Shape::Range { inclusive: true })),
        };
        let (source, operand) = (items.field(0), || items.field(1));
        match adaptor {
            Adaptor::Iter | Adaptor::IntoIter => Extent::of(self.peel(source).len()),
            Adaptor::ChunksExact => Extent::of(self.peel(source).len().binary(Div, &operand())),
            Adaptor::Windows => {
                let len = self.peel(source).len();
                Extent { any: len.binary(Ge, &operand()), last: len.binary(Sub, &operand()) }
            }
            Adaptor::Rev | Adaptor::Enumerate | Adaptor::Copied | Adaptor::Map => {
                self.extent(&source)
            }
            Adaptor::StepBy => {
                let Extent { any, last } = self.extent(&source);
                Extent { any, last: last.binary(Div, &operand()) }
            }
            Adaptor::Skip => {
                let Extent { any, last } = self.extent(&source);
                Extent {
                    any: any.and(last.binary(Ge, &operand())),
                    last: last.binary(Sub, &operand()),
                }
            }
            Adaptor::Take | Adaptor::Zip => {
                let a = self.extent(&source);
                let b = if adaptor == Adaptor::Zip {
                    self.extent(&operand())
                } else {
                    Extent::of(operand())
                };
                Extent { any: a.any.and(b.any), last: a.last.method("min", &[b.last]) }
            }
        }
    }

    /// The item at a position within the extent.
    pub fn nth(&mut self, items: &Expr, position: Expr) -> Lowered {
        let source = items.field(0);
        let Some(Shape::Iterator(adaptor)) = items.ty.shape() else {
            let offset = position.cast(source.ty.scalar().unwrap_or(Scalar::U64));
            return Ok(source.binary(Add, &offset));
        };
        let (position, operand) = (self.pin(position), || items.field(1));
        Ok(match adaptor {
            Adaptor::Iter => self.peel(source).item(position).borrow(),
            Adaptor::IntoIter => source.item(position),
            Adaptor::Windows => self.peel(source).subslice(position, operand()),
            Adaptor::ChunksExact => {
                self.peel(source).subslice(position.binary(Mul, &operand()), operand())
            }
            Adaptor::Rev => {
                let last = self.extent(&source).last;
                self.nth(&source, last.binary(Sub, &position))?
            }
            Adaptor::StepBy => self.nth(&source, position.binary(Mul, &operand()))?,
            Adaptor::Skip => self.nth(&source, position.binary(Add, &operand()))?,
            Adaptor::Take => self.nth(&source, position)?,
            Adaptor::Enumerate => Expr::tuple(vec![position.clone(), self.nth(&source, position)?]),
            Adaptor::Zip => {
                let first = self.nth(&source, position.clone())?;
                Expr::tuple(vec![first, self.nth(&operand(), position)?])
            }
            Adaptor::Copied => {
                let reference = self.nth(&source, position)?;
                self.deref(reference)
            }
            Adaptor::Map => {
                let item = self.nth(&source, position)?;
                self.call_closure(&operand(), vec![item])?
            }
        })
    }

    pub fn iterator_method(
        &mut self,
        call: &Call,
        receiver: Expr,
        mut arguments: Vec<Expr>,
        result: Option<Type>,
    ) -> Lowered {
        let adaptor = match call.name {
            "contains" | "is_empty" => return Ok(self.range_method(receiver, arguments.pop())),
            "into_iter" => return Ok(receiver),
            "rev" => Adaptor::Rev,
            "skip" => Adaptor::Skip,
            "take" => Adaptor::Take,
            "enumerate" => Adaptor::Enumerate,
            "copied" | "cloned" => Adaptor::Copied,
            "map" => Adaptor::Map,
            "step_by" => {
                arguments[0] =
                    self.nonzero(arguments[0].clone(), "the step of `step_by` is zero", call);
                Adaptor::StepBy
            }
            "zip" => {
                arguments[0] = self.iterator(arguments[0].clone())?;
                Adaptor::Zip
            }
            _ => return self.consume(call, receiver, arguments, result),
        };
        if matches!(adaptor, Adaptor::Skip | Adaptor::StepBy) && self.has_effects(&receiver.ty) {
            return self.refuse(format!(
                "`{}`, on line {}, would pass over calls of a closure that changes what it \
                 captured; put it before `map`",
                call.name, call.line
            ));
        }
        arguments.insert(0, receiver);
        Ok(adapt(adaptor, arguments))
    }

    /// Whether making an item calls a closure that writes to a captured variable.
    fn has_effects(&self, iterator: &Type) -> bool {
        match iterator.shape() {
            Some(Shape::Closure(id)) => self.lowering.closures[id].writes_to_captures(),
            Some(Shape::Iterator(_)) => {
                iterator.fields().iter().any(|field| self.has_effects(&field.ty))
            }
            _ => false,
        }
    }

    pub fn nonzero(&mut self, count: Expr, message: &'static str, call: &Call) -> Expr {
        let count = self.pin(count);
        self.fault_if(count.binary(Eq, &Expr::index(0)), message, None, call.line);
        count
    }

    /// `contains` with its argument, or `is_empty`.
    fn range_method(&mut self, range: Expr, item: Option<Expr>) -> Expr {
        let below =
            if range.ty.shape() == Some(Shape::Range { inclusive: true }) { Le } else { Lt };
        let Some(item) = item else { return range.field(0).binary(below, &range.field(1)).not() };
        let item = self.peel(item);
        let within = |bound: &str, op| {
            range.named_field(bound).map_or(Expr::bool(true), |bound| item.binary(op, &bound))
        };
        within("start", Ge).and(within("end", below))
    }

    fn consume(
        &mut self,
        call: &Call,
        items: Expr,
        mut arguments: Vec<Expr>,
        result: Option<Type>,
    ) -> Lowered {
        if matches!(call.name, "any" | "all" | "position") && items.is_place() {
            return self.refuse(format!(
                "`{}`, on line {}, would leave a stored iterator half used; call it on the \
                 expression that makes the iterator",
                call.name, call.line
            ));
        }
        let items = self.iterator(items)?;
        let closure = arguments.pop().map_or(Expr::unit(), |closure| self.own_closure(closure));
        let start = match (call.name, result) {
            ("sum", Some(Type::Scalar(scalar))) if scalar.is_float() => Expr::float(scalar, -0.0),
            ("product", Some(ty @ Type::Scalar(_))) => Expr::zero(ty).like(1),
            ("sum", Some(ty @ Type::Scalar(_))) | ("min" | "max", Some(ty)) => Expr::zero(ty),
            ("count", _) => Expr::index(0),
            ("position", _) => Expr::zero(Type::INDEX.option()),
            ("any" | "all", _) => Expr::bool(call.name == "all"),
            ("fold", _) => arguments.remove(0),
            ("for_each", _) => Expr::unit(),
            _ => return self.unknown_method(call),
        };
        let total = self.declare(call.name, start, true);
        let items =
            if call.name == "position" { adapt(Adaptor::Enumerate, vec![items]) } else { items };
        self.for_each(&items, None, |body, item| {
            let next = match call.name {
                "sum" => body.arithmetic(Add, total.clone(), item, call.line),
                "product" => body.arithmetic(Mul, total.clone(), item, call.line),
                "count" => total.binary(Add, &Expr::index(1)),
                "fold" => body.call_closure(&closure, vec![total.clone(), item])?,
                "position" => {
                    item.field(0).some_if(body.call_closure(&closure, vec![item.field(1)])?)
                }
                "min" | "max" => {
                    let item = body.pin(item);
                    // Of equal items, `min` keeps the first and `max` the last.
                    let keeps = if call.name == "min" { Le } else { Gt };
                    let keep = body.then_maybe(total.field(0), true, |body| {
                        body.compare(keeps, total.field(1), item.clone())
                    })?;
                    keep.select(total.clone(), item.some())
                }
                _ => body.call_closure(&closure, vec![item])?,
            };
            body.assign(&total, next);
            match call.name {
                "any" => body.break_if(total.clone()),
                "all" => body.break_if(total.clone().not()),
                "position" => body.break_if(total.field(0)),
                _ => Ok(()),
            }
        })?;
        Ok(total)
    }
}

fn range_extent(range: &Expr, inclusive: bool) -> Extent {
    let start = range.field(0);
    let Some(end) = range.named_field("end") else {
        return Extent { any: Expr::bool(true), last: Expr::index(usize::MAX) };
    };
    let distance = end.cast(Scalar::U64).binary(Sub, &start.cast(Scalar::U64));
    Extent {
        any: start.binary(if inclusive { Le } else { Lt }, &end),
        last: distance.binary(Sub, &Expr::index(usize::from(!inclusive))),
    }
}
