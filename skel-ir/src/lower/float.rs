//! The methods of `f32` and `f64`.

use std::f64::consts::PI;

use super::{Body, Lowered};
use crate::program::BinaryOp::{Div, Mul};
use crate::program::{Expr, Kind};
use crate::{Define, Scalar, Type};

impl Body<'_> {
    /// Calls the function of the math library that stands for a method.
    pub fn call_math(&mut self, define: Define, x: Expr, mut rest: Vec<Expr>) -> Lowered {
        // A constant exponent chooses among the ways of `powi`, so the others need not be lowered.
        let exponent = rest.pop_if(|last| last.as_integer().is_some());
        let arguments = [vec![x], rest].concat();
        let types = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let function = self.lowering.function(define, types, exponent)?;
        Ok(self.emit_call(function, arguments))
    }

    pub fn float_method(
        &mut self,
        name: &'static str,
        scalar: Scalar,
        x: Expr,
        arguments: &[Expr],
    ) -> Option<Expr> {
        Some(match (name, arguments) {
            ("to_bits", []) => Expr::new(Type::Scalar(scalar.unsigned()), Kind::Bitcast(x)),
            ("recip", []) => x.like(1).binary(Div, &x),
            ("to_degrees", []) => x.binary(Mul, &Expr::float(scalar, 180.0 / PI)),
            ("to_radians", []) => x.binary(Mul, &Expr::float(scalar, PI).binary(Div, &x.like(180))),
            ("log", [base]) => x.method("ln", &[]).binary(Div, &base.method("ln", &[])),
            ("sin_cos", []) => {
                let x = self.pin(x);
                Expr::tuple(vec![x.method("sin", &[]), x.method("cos", &[])])
            }
            ("total_cmp", [y]) => {
                let [x, y] = [&x, y]
                    .map(|value| value.builtin("total_key", &[], Type::Scalar(scalar.unsigned())));
                self.ordering(x, y)
            }
            ("classify", []) => x.builtin(name, &[], Type::Scalar(Scalar::U8)),
            _ if name.starts_with("is_") => x.builtin(name, &[], Type::BOOL),
            _ => x.method(name, arguments),
        })
    }
}
