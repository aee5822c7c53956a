//! Reduce.

use std::marker::PhantomData;

use super::expr::Expr;
use super::operator::{borrowed_combination, short_combination};
use crate::operands::{Arguments, Bound, Compiled, Function, Reduction};
use crate::passes::{ShortCall, TotalInPlace, Totals};
use crate::placement::{Schedule, join_totals};
use crate::plan::Glance;
use crate::storage::{Extent, Storage};
use crate::{Element, Result, Scalar, Vector};

#[doc(hidden)]
pub fn reduce<
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
    Values,
    E: Expr,
    A: Arguments<Values>,
>(
    expr: E,
    arguments: A,
    identity: E::Item,
) -> Result<E::Item> {
    reduce_unless_empty::<F, _, _, _>(expr, arguments, identity).map(|all| all.unwrap_or(identity))
}

/// A device carries on with `stand_in` after a fault. It is never part of a result.
#[inline]
pub fn reduce_unless_empty<F, Values, E: Expr, A: Arguments<Values>>(
    expr: E,
    arguments: A,
    stand_in: E::Item,
) -> Result<Option<E::Item>>
where
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
{
    let operator = Bound::<F, Values, A>(arguments, PhantomData);
    if let Some(call) = short_combination(&expr, &operator, &mut Glance::default())
        && call.can_reduce::<E::Item>()
    {
        return short_total(&call, &expr, &operator).map(Some);
    }
    planned(&expr, &operator, stand_in, |totals| {
        let call = totals.call;
        let all = total(&totals, &Schedule::new(&call.domain, &call.plans(), None)?)?;
        Ok((call.domain.extent.count() > 0).then_some(all))
    })
}

#[doc(hidden)]
pub fn reduce_to_scalar<
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
    Values,
    E: Expr,
    A: Arguments<Values>,
>(
    expr: E,
    arguments: A,
    identity: E::Item,
) -> Result<Scalar<E::Item>> {
    let operator = Bound::<F, Values, A>(arguments, PhantomData);
    if let Some(call) = short_combination(&expr, &operator, &mut Glance::default())
        && call.can_reduce::<E::Item>()
    {
        let storage = call.store(&[short_total(&call, &expr, &operator)?])?;
        return Ok(Scalar(Vector::new(storage)));
    }
    planned(&expr, &operator, identity, total_in_place).map(Scalar)
}

#[inline(always)]
fn short_total<F, Values, E: Expr, A: Arguments<Values>>(
    call: &ShortCall,
    expr: &E,
    operator: &Bound<F, Values, A>,
) -> Result<E::Item>
where
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
{
    let (rows, source) = (call.frame.rows, Compiled::short(expr, call.frame.rows));
    let fused = Reduction::new::<E::Item>(expr, operator, rows).filter(|_| call.is_simple());
    call.reduce(&source, operator, fused.as_ref().map(|fused| fused as _))
}

fn planned<F, Values, E: Expr, A: Arguments<Values>, R>(
    expr: &E,
    operator: &Bound<F, Values, A>,
    identity: E::Item,
    run: impl FnOnce(Totals<E::Item>) -> Result<R>,
) -> Result<R>
where
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
{
    borrowed_combination(expr, operator, identity, |call| {
        let is_simple = call.input.is_simple() && call.domain.context.0.lanes.forced != Some(true);
        let fused =
            Reduction::new::<E::Item>(expr, operator, call.domain.rows).filter(|_| is_simple);
        run(Totals { call, is_for_a_scan: false, fused: fused.as_ref().map(|fused| fused as _) })
    })
}

fn total<T: Element>(totals: &Totals<T>, schedule: &Schedule) -> Result<T> {
    join_totals(totals.call, &schedule.run(totals)?)
}

fn total_in_place<T: Element>(totals: Totals<T>) -> Result<Vector<T>> {
    let (domain, plans) = (&totals.call.domain, totals.call.plans());
    let schedule = Schedule::new(domain, &plans, None)?;
    if !schedule.is_undivided() {
        return Ok(domain.context.vector(vec![total(&totals, &schedule)?]));
    }
    let storage = Storage::unwritten::<T>(domain.context, Extent::Line(1));
    schedule.run(&TotalInPlace { totals, output: storage.window() })?;
    Ok(Vector::new(storage))
}
