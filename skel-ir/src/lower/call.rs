//! Calls of device functions, and of the standard library's.

use super::{Body, Lowered};
use crate::program::{Expr, FunctionId, Stmt};
use crate::syntax::{Call, Expr as Syntax, Parameter, Pattern};
use crate::{Callee, Define, Definition, Fact, Shape, Type};

/// The declared type of each parameter that is no closure.
pub(super) fn parameter_types(definition: &Definition) -> impl Iterator<Item = Option<Type>> {
    definition.syntax.parameters.iter().map(|parameter| match &definition.facts[parameter.1?] {
        Fact::Type(ty) => Some(ty.clone()),
        _ => None,
    })
}

/// A larger value that the callee only reads is passed by reference. A copy costs each thread
/// time, and takes NVRTC a minute to compile if it is a kilobyte of bytes.
const COPIED_BYTES: usize = 512;

fn is_borrowed(Parameter(pattern, _): &Parameter, ty: &Type, definition: &Definition) -> bool {
    ty.size() > COPIED_BYTES
        && matches!(*pattern, Pattern::Bind(id, false, None) if !definition.syntax.variables[id].1)
}

impl Body<'_> {
    pub fn lower_function(
        &mut self,
        parameters: &[Parameter],
        types: &[Type],
        body: &Syntax,
    ) -> Lowered<()> {
        for (parameter @ Parameter(pattern, _), ty) in parameters.iter().zip(types) {
            if let Pattern::Bind(id, false, None) = *pattern {
                let (name, mutable) = self.definition.syntax.variables[id];
                self.bindings[id] = Some(if is_borrowed(parameter, ty, &self.definition) {
                    let reference = self.parameter(name, ty.clone().reference(), false);
                    self.deref(reference)
                } else {
                    self.parameter(name, ty.clone(), mutable)
                });
            } else {
                let value = self.parameter("", ty.clone(), false);
                self.bind_value(pattern, value)?;
            }
        }
        let value = self.value(body)?;
        self.return_value(value).map(drop)
    }

    pub fn call(&mut self, call: &Call) -> Lowered {
        match self.callee_fact(call.callee)? {
            Callee::Function(define) => {
                let (receiver, rest) = match call.arguments {
                    [receiver, rest @ ..] if call.is_method && call.name != "into" => {
                        (Some(self.receiver(define, receiver)?), rest)
                    }
                    all => (None, all),
                };
                let arguments = self.operands(receiver, rest)?;
                self.call_function(define, arguments)
            }
            Callee::Constructor(ty) => {
                let members = self.operands(None, call.arguments)?;
                self.construct(ty(), members)
            }
            _ => self.call_builtin(call),
        }
    }

    /// Dereferences or borrows what stands before the dot, as the method needs it.
    fn receiver(&mut self, define: Define, receiver: &Syntax) -> Lowered {
        let definition = self.lowering.definition(define);
        let expected = parameter_types(&definition).next().flatten();
        if expected.is_some_and(|ty| ty.target().is_some()) {
            let place = self.place(receiver, definition.syntax.takes_mut_self)?;
            Ok(self.peel(place).borrow())
        } else {
            let value = self.value(receiver)?;
            Ok(self.peel(value))
        }
    }

    pub fn call_function(&mut self, define: Define, arguments: Vec<Expr>) -> Lowered {
        let definition = self.lowering.definition(define);
        let arguments = self.coerce_all(arguments, parameter_types(&definition))?;
        let types = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let function = self.lowering.function(define, types, None)?;
        Ok(self.emit_call(function, arguments))
    }

    pub fn coerce_all(
        &mut self,
        arguments: Vec<Expr>,
        types: impl Iterator<Item = Option<Type>>,
    ) -> Lowered<Vec<Expr>> {
        let coerce = |(argument, ty): (Expr, Option<Type>)| match ty {
            Some(ty) => self.coerce(argument, &ty),
            None => Ok(argument),
        };
        arguments.into_iter().zip(types).map(coerce).collect()
    }

    pub fn emit_call(&mut self, function: FunctionId, mut arguments: Vec<Expr>) -> Expr {
        let may_write = arguments.iter().any(|argument| argument.ty.has_reference());
        for (position, argument) in arguments.iter_mut().enumerate() {
            let callee = &self.lowering.program.functions[function];
            if callee.variables[callee.parameters[position]].ty != argument.ty {
                // The callee might change the original through another argument.
                let value = argument.clone();
                *argument =
                    if may_write { self.pin(value) } else { self.addressable(value) }.borrow();
            }
        }
        let callee = &self.lowering.program.functions[function];
        let borrowed = callee.parameters[arguments.len()..].iter();
        let rooms =
            Vec::from_iter(borrowed.filter_map(|&id| callee.variables[id].ty.target().cloned()));
        arguments.extend(rooms.into_iter().map(|ty| self.room_for_constant(ty).borrow()));
        let is_fixed = arguments.iter().all(|argument| self.is_fixed(argument));
        let callee = &self.lowering.program.functions[function];
        let ty = callee.result.clone();
        self.can_fault |= callee.can_fault;
        self.writes += usize::from(may_write);
        let result = (!ty.is_unit()).then(|| self.variable("", ty, false));
        self.fixed.extend(result.as_ref().filter(|_| is_fixed).map(|result| result.0));
        self.emit(Stmt::Call(result.as_ref().map(|result| result.0), function, arguments));
        result.map_or_else(Expr::unit, |result| result.1)
    }

    fn call_builtin(&mut self, call: &Call) -> Lowered {
        let result = call.result.map(|fact| self.type_fact(fact));
        if call.name.contains("::") {
            let arguments = self.operands(None, call.arguments)?;
            return self.library_function(call, arguments, result);
        }
        let [first, rest @ ..] = call.arguments else { return self.unknown_method(call) };
        let receiver = match first {
            Syntax::Field(..) => self.place(first, false)?,
            _ => self.value(first)?,
        };
        // Methods of sequences borrow their receiver, unless they consume it.
        let consumes = matches!(call.name, "map" | "into_iter" | "clone" | "into" | "from");
        let receiver = match receiver.ty.item() {
            Some(_) if !consumes && names_place(first) && receiver.is_place() => receiver.borrow(),
            Some(_) if !consumes => self.materialise(receiver, writes_to_receiver(call)).borrow(),
            _ => receiver,
        };
        let receiver = match self.peel(receiver.clone()) {
            sequence if sequence.ty.item().is_some() && receiver.ty.target().is_some() => {
                sequence.borrow()
            }
            other => other,
        };
        let mut arguments = self.operands(Some(receiver), rest)?;
        let receiver = arguments.remove(0);
        match (call.name, receiver.ty.shape(), result) {
            ("clone", ..) => Ok(self.peel(receiver)),
            ("from" | "into", _, Some(Type::Scalar(to))) => Ok(receiver.cast(to)),
            (_, Some(Shape::Option), _) => self.option_method(call, receiver, arguments),
            (_, Some(_), result) => self.iterator_method(call, receiver, arguments, result),
            (_, None, result) => match receiver.ty.scalar() {
                Some(_) => self.scalar_method(call, receiver, arguments, result),
                None => self.sequence_method(call, receiver, arguments),
            },
        }
    }

    fn library_function(
        &mut self,
        call: &Call,
        arguments: Vec<Expr>,
        result: Option<Type>,
    ) -> Lowered {
        use crate::program::BinaryOp::Lt;
        match (call.name, &arguments[..], result) {
            ("array::from_fn", [closure], Some(Type::Array(_, len))) => {
                let closure = self.own_closure(closure.clone());
                self.array_from(len, |body, index| body.call_closure(&closure, vec![index]))
            }
            ("cmp::min" | "cmp::max", [a, b], _) => {
                let (a, b) = (self.pin(a.clone()), self.pin(b.clone()));
                let descending = self.compare(Lt, b.clone(), a.clone())?;
                let (then, otherwise) = if call.name == "cmp::min" { (b, a) } else { (a, b) };
                Ok(descending.select(then, otherwise))
            }
            ("mem::swap", [a, b], _) => {
                let (a, b) = (self.deref(a.clone()), self.deref(b.clone()));
                self.swap(&a, &b);
                Ok(Expr::unit())
            }
            ("mem::replace", [place, value], _) => {
                let place = self.deref(place.clone());
                let old = self.declare("old", place.clone(), false);
                self.assign(&place, value.clone());
                Ok(old)
            }
            _ => self.unknown_method(call),
        }
    }

    pub fn unknown_method<T>(&self, call: &Call) -> Lowered<T> {
        self.refuse(format!(
            "`{}`, on line {}, is not available for this type",
            call.name, call.line
        ))
    }
}

fn names_place(syntax: &Syntax) -> bool {
    matches!(syntax, Syntax::Variable(_) | Syntax::Field(..) | Syntax::Index(..) | Syntax::Deref(_))
}

fn writes_to_receiver(call: &Call) -> bool {
    call.name.contains("_mut")
        || matches!(call.name, "swap" | "fill" | "reverse" | "copy_from_slice")
}
