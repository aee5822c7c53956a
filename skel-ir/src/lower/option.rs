//! The methods of `Option`.

use super::{Body, Lowered};
use crate::program::{Expr, Stmt};
use crate::syntax::{Call, Expr as Syntax};

impl Body<'_> {
    pub fn option_method(&mut self, call: &Call, option: Expr, arguments: Vec<Expr>) -> Lowered {
        let option = self.pin(option);
        let (is_some, value) = (option.field(0), option.field(1));
        match (call.name, &arguments[..]) {
            ("is_some", []) => Ok(is_some),
            ("is_none", []) => Ok(is_some.not()),
            ("unwrap" | "expect", _) => {
                let message = match call.arguments {
                    [_, Syntax::Text(message)] => message,
                    _ => "called `Option::unwrap()` on a `None` value",
                };
                self.fault_if(is_some.not(), message, None, call.line);
                Ok(value)
            }
            ("unwrap_or", [default]) => {
                Ok(is_some.select(value.clone(), self.coerce(default.clone(), &value.ty)?))
            }
            ("or", [other]) => Ok(is_some.select(option, other.clone())),
            ("copied", []) => Ok(self.deref(value).some_if(is_some)),
            ("unwrap_or_else", [default]) => {
                self.branch(is_some, |_| Ok(value), |body| body.call_once(default, vec![]))
            }
            ("is_some_and", [test]) => {
                self.then_maybe(is_some, true, |body| body.call_once(test, vec![value]))
            }
            ("filter", [test]) => {
                let keep = self
                    .then_maybe(is_some, true, |body| body.call_once(test, vec![value.borrow()]))?;
                Ok(value.some_if(keep))
            }
            ("map_or", [default, closure]) => {
                let default = self.pin(default.clone());
                self.branch(is_some, |body| body.call_once(closure, vec![value]), |_| Ok(default))
            }
            ("map", [closure]) => {
                self.or_none(is_some, |body| Ok(body.call_once(closure, vec![value])?.some()))
            }
            ("and_then", [closure]) => {
                self.or_none(is_some, |body| body.call_once(closure, vec![value]))
            }
            _ => self.unknown_method(call),
        }
    }

    /// What `then` gives if the condition holds, and else `None`.
    pub fn or_none(&mut self, condition: Expr, then: impl FnOnce(&mut Self) -> Lowered) -> Lowered {
        let (mut statements, value) = self.nested(then)?;
        let value = value.expect("a call gives a value");
        let result = self.declare("", Expr::zero(value.ty.clone()), true);
        statements.push(Stmt::Assign(result.clone(), value));
        self.emit(Stmt::If(condition, statements, Vec::new()));
        Ok(result)
    }
}
