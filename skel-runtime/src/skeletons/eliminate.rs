//! Gaussian elimination, with the user's arithmetic.

use skel_macros::skeleton;

use super::expr::domain_of;
use crate::context::Part;
use crate::devices::one_call;
use crate::operands::{Function, elimination_loop};
use crate::passes::Eliminating;
use crate::placement::Schedule;
use crate::plan::{Node, Plan, Uniform};
use crate::storage::{Extent, Window};
use crate::{Element, Elimination, Error, Result, Target, ViewMut};

/// A kernel has one operator, so the rule's functions take turns as that.
#[skeleton(zip)]
fn eliminate<T: Element, R: Elimination<T>>(function: u32, a: T, b: T, c: T, rule: R) -> (T, u64) {
    match function {
        0 => (a, rule.weight(a)),
        1 => (rule.multiplier(a, b), 0),
        _ => (rule.subtract(a, b, c), 0),
    }
}

impl<T: Element> ViewMut<'_, T, (usize, usize)> {
    /// Gaussian elimination with pivoting, in place. Each row in turn:
    ///
    /// 1. takes its heaviest entry from the diagonal on for its pivot, and notes that column in `swaps`;
    /// 2. swaps that column of the block with the diagonal's;
    /// 3. turns its entries after the pivot into multipliers, and subtracts those from the later rows.
    ///
    /// If the rows are the columns of a matrix, that is its LU factorisation. One device does it all, so
    /// it suits a thin block; a matrix product then applies the result to the rest.
    ///
    /// ```
    /// use skel::prelude::*;
    ///
    /// #[derive(Clone, Copy, Element)]
    /// struct Arithmetic;
    ///
    /// #[device]
    /// impl skel::Elimination<f32> for Arithmetic {
    ///     fn weight(&self, entry: f32) -> u64 {
    ///         entry.abs().to_bits().into()
    ///     }
    ///     fn multiplier(&self, entry: f32, pivot: f32) -> f32 {
    ///         entry / pivot
    ///     }
    ///     fn subtract(&self, entry: f32, lead: f32, multiplier: f32) -> f32 {
    ///         entry - lead * multiplier
    ///     }
    /// }
    ///
    /// let ctx = Context::new()?;
    /// let (mut m, mut swaps) = (ctx.matrix(2, 2, vec![1.0, 4.0, 2.0, 4.0])?, ctx.vector(vec![0; 2]));
    /// m.view_mut(.., ..)?.eliminate(Arithmetic, &mut swaps)?;
    /// assert_eq!((m.to_vec()?, swaps.to_vec()?), (vec![4.0, 0.25, 4.0, 1.0], vec![1, 1]));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are more rows than columns, if `swaps` is not a line with one element for each row, or as any skeleton.
    pub fn eliminate<R: Elimination<T>>(
        &mut self,
        rule: R,
        swaps: &mut impl Target<Item = usize>,
    ) -> Result<()> {
        let (rows, columns) = (self.rows(), self.columns());
        if rows > columns {
            let reason = format!(
                "a block of {rows} × {columns} has too few columns for a pivot in each row"
            );
            return Err(Error::InvalidArgument { reason });
        }
        let swaps = swaps.target();
        if swaps.extent != Extent::Line(rows) {
            let (left, right) = (format!("{rows} rows"), format!("{} swaps", swaps.extent.sizes()));
            return Err(Error::Mismatch { left, right });
        }
        one_call(|| run::<eliminate<T, R>, T, R>(self.window(), swaps.block(.., ..)?, rule))
    }
}

fn run<F: Function<(u32, (T, (T, (T, (R, ()))))), (T, u64)>, T: Element, R: Elimination<T>>(
    block: Window,
    swaps: Window,
    rule: R,
) -> Result<()> {
    let entries = Plan { nodes: vec![Node::Output(block)] };
    let last = [Node::Uniform(Uniform::new(&rule)), Node::Call(F::DEFINE, 5)];
    let step = Plan { nodes: (0..4).map(Node::Operand).chain(last).collect() };
    let mut domain = domain_of(&entries, &[&step.nodes[..], &[Node::Whole(swaps)]].concat())?;
    // The device that has the first row takes all.
    let first = domain.parts()?.into_iter().filter(|part| part.range.start == 0);
    let parts = Vec::from_iter(first.map(|part| Part { range: 0..block.extent.count(), ..part }));
    domain.placed = Some(parts.clone());
    let (domain, plans) = (&domain, [&entries, &step]);
    let on_cpu = &elimination_loop::<T, R>([block, swaps], rule);
    let pass = Eliminating { domain, plans, block, swaps, on_cpu };
    Schedule::of_parts(domain, &plans, &[swaps], parts)?.run(&pass).map(drop)
}
