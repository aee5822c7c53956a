//! Reduce and scan along each segment, and along each row or column of a matrix. Each gives the same bits as a vector of its elements.

use std::marker::PhantomData;

use skel_cpu::{CombineRows, SHORTEST_ROW_BYTES};

use super::expr::Expr;
use super::operator::{borrowed_combination, combination};
use super::stored::Stored;
use super::transpose::transpose;
use crate::containers::Contents;
use crate::devices::one_call;
use crate::operands::{Arguments, Bound, Function, InMemory};
use crate::passes::{AlongColumns, AlongRows, Combination, moves_each_element};
use crate::placement::{Cuts, Schedule};
use crate::storage::{Extent, Offsets, Rows, Storage};
use crate::{Element, Matrix, Ragged, Result, Segmented, Shape, Vector};

type Grid = (usize, usize);

macro_rules! entry_points {
    ($($name:ident: $shape:ty => $container:ident, |$expr:ident, $arguments:ident, $identity:ident| $body:expr;)*) => {$(
        #[doc(hidden)]
        pub fn $name<F: Function<(E::Item, (E::Item, Values)), E::Item>, Values, E: Expr<Shape = $shape>, A: Arguments<Values>>(
            $expr: E,
            $arguments: A,
            $identity: E::Item,
        ) -> Result<$container<E::Item>> {
            one_call(|| $body)
        }
    )*};
    ($($name:ident: $shape:ty => $result:ty, $container:ident, $scans:literal;)*) => {
        entry_points!($($name: $shape => $container, |expr, arguments, identity| {
            combination::<F, _, _, _, _>(expr, arguments, identity, |call| along_rows(call, $scans)).map(<$result>::contain)
        };)*);
    };
}

entry_points! {
    reduce_rows: Grid => usize, Vector, false;
    scan_rows: Grid => Grid, Matrix, true;
    reduce_segments: Segmented => usize, Vector, false;
    scan_segments: Segmented => Segmented, Ragged, true;
}

entry_points! {
    reduce_columns: Grid => Vector, |expr, arguments, identity| {
        let operator = Bound::<F, Values, A>(arguments, PhantomData);
        let combine_rows = |left: &mut [_], right: &[_]| operator.combine_rows(left, right);
        let in_place = |call: &Combination<_>| along_columns(call, Some(&combine_rows));
        match borrowed_combination(&expr, &operator, identity, in_place)? {
            Some(totals) => Ok(Vector::new(totals)),
            None => reduce_rows::<F, _, _, _>(&transposed(expr)?, operator.0, identity),
        }
    };
    scan_columns: Grid => Matrix, |expr, arguments, identity| {
        let in_place = |call: &Combination<_>| along_columns(call, None);
        match combination::<F, _, _, _, _>(expr.clone(), arguments.clone(), identity, in_place)? {
            Some(prefixes) => Ok(Matrix(Vector::new(prefixes))),
            None => scan_rows::<F, _, _, _>(&transposed(expr)?, arguments, identity)?.transpose(),
        }
    };
}

/// A device that has the whole matrix may take the columns where they are. Else each device needs columns
/// of its own, and a transpose gives it those as rows. A call without `combine_rows` is a scan.
fn along_columns<T: Element>(
    call: &Combination<T>,
    combine_rows: Option<&CombineRows<T>>,
) -> Result<Option<Storage>> {
    let (domain, plans, scans) = (&call.domain, call.plans(), combine_rows.is_none());
    let row_bytes = domain.extent.columns().saturating_mul(size_of::<T>());
    let suits_the_cpu = domain.context.is_a_lone_cpu() && !scans && row_bytes >= SHORTEST_ROW_BYTES;
    if !(domain.context.has_only_gpus() || suits_the_cpu)
        || domain.extent.count() == 0
        || domain.parts()?.len() > 1
    {
        return Ok(None);
    }
    let storage = domain.new_output::<T>(if scans {
        domain.extent
    } else {
        Extent::Line(domain.extent.columns())
    });
    let output = storage.window();
    let schedule =
        Schedule::with(domain, &plans, scans.then_some(output).as_slice(), Cuts::Fitting)?;
    if !schedule.is_undivided() {
        return Ok(None);
    }
    schedule.run(&AlongColumns { call, scans, combine_rows, output })?;
    drop(schedule);
    Ok(Some(storage))
}

fn transposed<E: Expr>(expr: E) -> Result<Matrix<E::Item>> {
    Ok(Matrix(Vector::new(transpose::<E::Item>(Stored::new(expr).window()?)?)))
}

fn along_rows<T: Element>(call: &Combination<T>, scans: bool) -> Result<Contents> {
    let (domain, plans, rows) = (&call.domain, call.plans(), call.domain.shape());
    let count =
        domain.segments.map_or(domain.extent.rows_and_columns().0, |segments| segments.count());
    let storage = domain.new_output::<T>(if scans { domain.extent } else { Extent::Line(count) });
    let output = storage.window();
    let (schedule, unit) = match rows {
        Rows::Regular(columns @ 1..) => {
            (Schedule::new(domain, &plans, scans.then_some(output))?, columns)
        }
        _ => (Schedule::of_parts(domain, &plans, &[], domain.row_parts()?)?, 1),
    };
    if !(domain.context.has_only_gpus() && moves_each_element(call.input, scans)) {
        domain.segments.map(|segments| segments.prepare_tiles(Offsets::tiles)).transpose()?;
    }
    schedule.run(&AlongRows { call, unit, scans, output })?;
    drop(schedule);
    Ok(Contents { storage, segments: domain.segments.filter(|_| scans).cloned() })
}
