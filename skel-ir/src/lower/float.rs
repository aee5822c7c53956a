//! The methods of `f32` and `f64`.

use std::f64::consts::PI;

use super::Body;
use crate::program::BinaryOp::{Div, Mul};
use crate::program::{Expr, Kind};
use crate::{Scalar, Type};

impl Body<'_> {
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
