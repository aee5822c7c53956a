//! Lazy expressions, and where their results go.

use skel_codegen::{Kernel, Pass};

use crate::element::Format;
use crate::plan::Plan;
use crate::skeletons::{evaluate, evaluate_into};
use crate::storage::Storage;
use crate::window::Window;
use crate::{Argument, Dialect, Element, Matrix, Result, Vector};

/// A value for each index, computed when something needs it.
///
/// `&Vector<T>`, `&Matrix<T>`, views, [`Context::indices`](crate::Context::indices) and the results of `map` and `zip`
/// are expressions. Nested ones run as one kernel, with no vector between them.
///
/// ```
/// use skel::prelude::*;
///
/// #[skeleton(map)]
/// fn twice(x: u32) -> u32 {
///     2 * x
/// }
///
/// fn eight_times(x: impl Expr<Item = u32>) -> impl Expr<Item = u32> {
///     twice::map(twice::map(twice::map(x)))
/// }
///
/// let x = Context::new()?.vector(vec![1, 2]);
/// assert_eq!(eight_times(&x).to_vec()?, [8, 16]);
/// # skel::Result::Ok(())
/// ```
#[must_use = "an expression does nothing until `eval`, `to_vec` or a skeleton uses it"]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an input for a skeleton",
    label = "not an `Expr`",
    note = "pass a reference to a vector (`&x`), `ctx.indices(n)`, or another skeleton's call",
    note = "a `Vec` becomes a vector with `ctx.vector(vec)`"
)]
pub trait Expr: Argument<Self::Item> {
    /// The type of each value.
    type Item: Element;
    /// How the values are arranged.
    type Shape: Shape;

    /// Computes the values, into a new container.
    ///
    /// # Errors
    ///
    /// If the operands do not match, a function would panic, or a device fails.
    fn eval(&self) -> Result<<Self::Shape as Shape>::Container<Self::Item>> {
        evaluate(self).map(Self::Shape::contain)
    }

    /// Computes the values, into a container of the same shape.
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval). Each element of `output` is then valid, but may have any value.
    fn eval_into(&self, output: &mut impl Target<Item = Self::Item>) -> Result<()> {
        evaluate_into(self, output.target())
    }

    /// Computes the values, and brings them to the host.
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn to_vec(&self) -> Result<Vec<Self::Item>> {
        Vector::new(evaluate(self)?).into_vec()
    }

    /// The kernel that [`eval`](Self::eval) would run on a GPU. It needs no driver and no feature.
    ///
    /// # Errors
    ///
    /// If a function cannot run on a device.
    fn source(&self, dialect: Dialect) -> Result<String> {
        let item = Format::of::<Self::Item>().ty.clone();
        let kernel = Kernel { pass: Pass::Map, item, input: plan_of(self).tree(), operator: None };
        Ok(kernel.print(&skel_codegen::Target::typical_gpu(dialect))?.text)
    }
}

pub(crate) fn plan_of<E: Expr>(expr: &E) -> Plan<'_> {
    let mut plan = Plan { nodes: Vec::with_capacity(8) };
    expr.describe_to(&mut plan);
    plan
}

/// How the values of an [`Expr`] are arranged: `usize` for those of a vector, and `(usize, usize)`
/// for those of a matrix.
pub trait Shape {
    /// What holds values of this shape.
    type Container<T: Element>;
    /// The storage holds elements of `T`.
    #[doc(hidden)]
    fn contain<T: Element>(storage: Storage) -> Self::Container<T>;
}

impl Shape for usize {
    type Container<T: Element> = Vector<T>;

    fn contain<T: Element>(storage: Storage) -> Vector<T> {
        Vector::new(storage)
    }
}

impl Shape for (usize, usize) {
    type Container<T: Element> = Matrix<T>;

    fn contain<T: Element>(storage: Storage) -> Matrix<T> {
        Matrix(Vector::new(storage))
    }
}

/// A container that a skeleton can write to.
///
/// # Safety
///
/// Only this crate may implement it.
#[diagnostic::on_unimplemented(
    message = "a skeleton cannot write to `{Self}`",
    note = "pass `&mut` of a `Vector`, a `Matrix` or a `ViewMut`"
)]
pub unsafe trait Target {
    /// The type of its elements.
    type Item: Element;
    #[doc(hidden)]
    fn target(&mut self) -> Window<'_>;
}
