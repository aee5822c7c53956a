//! Scan: every part is reduced, and then each is scanned from the total of those before it.

use std::marker::PhantomData;

use super::expr::Expr;
use super::operator::{combination, short_combination};
use crate::containers::Contents;
use crate::operands::{Arguments, Bound, Compiled, Function};
use crate::passes::{Combination, Sweep, Totals};
use crate::placement::{Schedule, totals_before};
use crate::plan::{Domain, Glance};
use crate::storage::Window;
use crate::{Element, Result, Shape};

macro_rules! scans {
    ($($name:ident: $inclusive:literal),*) => {$(
        #[doc(hidden)]
        pub fn $name<F: Function<(E::Item, (E::Item, Values)), E::Item>, Values, E: Expr, A: Arguments<Values>>(
            expr: E,
            arguments: A,
            identity: E::Item,
        ) -> Result<<E::Shape as Shape>::Container<E::Item>> {
            let operator = Bound::<F, Values, A>(arguments, PhantomData);
            if let Some(call) = short_combination(&expr, &operator, &mut Glance::default())
                && call.can_scan::<E::Item>()
            {
                let first = (!$inclusive).then_some(identity);
                let storage = call.scan(&Compiled::short(&expr, call.frame.rows), &operator, first)?;
                return Ok(E::Shape::contain(Contents { storage, segments: call.frame.segments.cloned() }));
            }
            combination::<F, _, _, _, _>(expr, operator.0, identity, |call| {
                let storage = call.domain.new_output::<E::Item>(call.domain.extent);
                prefixes(call, $inclusive, storage.window())?;
                Ok(E::Shape::contain(Contents { storage, segments: call.domain.segments.cloned() }))
            })
        }
    )*};
}
scans!(scan: true, scan_exclusive: false);

/// An inclusive scan. `run` learns its indices, and says which unwritten elements to scan into.
pub fn scan_into<
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
    Values,
    E: Expr,
    A: Arguments<Values>,
    R,
>(
    expr: E,
    arguments: A,
    identity: E::Item,
    run: impl FnOnce(&Domain, &dyn Fn(Window) -> Result<()>) -> Result<R>,
) -> Result<R> {
    combination::<F, _, _, _, _>(expr, arguments, identity, |call| {
        run(&call.domain, &|output| prefixes(call, true, output))
    })
}

fn prefixes<T: Element>(call: &Combination<T>, inclusive: bool, output: Window) -> Result<()> {
    let plans = call.plans();
    let schedule = Schedule::new(&call.domain, &plans, Some(output))?;
    let reduced = schedule.run(&Totals { call, is_for_a_scan: true, fused: None })?;
    let before = totals_before(call, &reduced)?;
    schedule.run(&Sweep { call, reduced: &reduced, before: &before, inclusive, output }).map(drop)
}
