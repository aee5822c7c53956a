//! Closures: a record of captures, and a function that takes a reference to it.

use std::rc::Rc;

use super::{Body, Lowered, Origin};
use crate::program::Expr;
use crate::syntax::{self, VariableId};
use crate::{Definition, Fact, Shape};

#[derive(Clone)]
pub(super) struct Closure {
    definition: Rc<Definition>,
    syntax: &'static syntax::Closure,
    /// The variable in each field, and whether the field is a reference to it.
    captures: Vec<(VariableId, bool)>,
}

impl Closure {
    /// Whether it may write to a variable outside it.
    pub fn writes_to_captures(&self) -> bool {
        self.syntax.may_write
    }
}

impl Body<'_> {
    pub fn closure(&mut self, syntax: &'static syntax::Closure) -> Expr {
        let (mut captures, mut fields) = (Vec::new(), Vec::new());
        for &id in syntax.captures {
            let Some(place) = self.bindings[id].clone() else { continue };
            let is_small = place.ty.scalar().is_some() || place.ty.target().is_some();
            let by_value =
                syntax.by_move || !place.is_place() || is_small && self.is_stable(&place);
            captures.push((id, !by_value));
            let name = self.definition.syntax.variables[id].0;
            fields.push((name, if by_value { place } else { place.borrow() }));
        }
        let closures = &mut self.lowering.closures;
        closures.push(Closure { definition: self.definition.clone(), syntax, captures });
        Expr::record(Shape::Closure(closures.len() - 1), fields)
    }

    /// A copy of a closure, whose state its calls may change.
    pub fn own_closure(&mut self, closure: Expr) -> Expr {
        self.declare("closure", closure, true)
    }

    /// Calls the closure in a place.
    pub fn call_closure(&mut self, closure: &Expr, arguments: Vec<Expr>) -> Lowered {
        let closure = self.peel(closure.clone());
        let Some(Shape::Closure(id)) = closure.ty.shape() else {
            return self.refuse("it calls a value that is no closure");
        };
        let Closure { definition, syntax, captures } = self.lowering.closures[id].clone();
        let declared =
            syntax.parameters.iter().map(|parameter| match &definition.facts[parameter.1?] {
                Fact::Type(ty) => Some(ty.clone()),
                _ => None,
            });
        let mut arguments = self.coerce_all(arguments, declared)?;
        let types = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let environment = closure.borrow();
        let function = self.lowering.instance(
            Origin::Closure(id),
            definition,
            "closure",
            types,
            |body, types| {
                let environment = body.parameter("captures", environment.ty.clone(), false);
                let environment = body.deref(environment);
                for (index, (id, by_ref)) in captures.into_iter().enumerate() {
                    let field = environment.field(index);
                    body.bindings[id] = Some(if by_ref { body.deref(field) } else { field });
                }
                body.result = syntax.result.map(|fact| body.type_fact(fact));
                body.lower_function(syntax.parameters, types, &syntax.body)
            },
        )?;
        arguments.insert(0, environment);
        Ok(self.emit_call(function, arguments))
    }

    /// Calls a closure that was passed by value.
    pub fn call_once(&mut self, closure: &Expr, arguments: Vec<Expr>) -> Lowered {
        let closure = self.own_closure(closure.clone());
        self.call_closure(&closure, arguments)
    }
}
