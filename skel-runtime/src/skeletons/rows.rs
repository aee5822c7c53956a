//! Reduce and scan along each row of a matrix, and by way of its transpose along each column. A row
//! gives the same bits as a vector of its elements.

use std::mem::MaybeUninit;
use std::ops::Range;

use skel_codegen::Pass;
use skel_cpu::{Forest, Panic, Prefix, Source, Work};

use super::operator::{Combination, combination};
use super::output::{write_on_device, write_on_host};
use super::{evaluate, transpose};
use crate::accelerator::{Extra, Lane, Slice, Tiles};
use crate::element::Format;
use crate::expr::plan_of;
use crate::operand::{Arguments, Function};
use crate::plan::{Node, Plan};
use crate::schedule::Schedule;
use crate::storage::Storage;
use crate::window::{Extent, Window};
use crate::{Element, Expr, Matrix, Result, Vector};

macro_rules! entry_points {
    ($($name:ident -> $container:ident, |$expr:ident, $arguments:ident, $identity:ident| $body:expr;)*) => {$(
        #[doc(hidden)]
        pub fn $name<F: Function<(E::Item, (E::Item, Values)), E::Item>, Values, E: Expr<Shape = (usize, usize)>, A: Arguments<Values>>(
            $expr: E,
            $arguments: A,
            $identity: E::Item,
        ) -> Result<$container<E::Item>> {
            $body
        }
    )*};
}

entry_points! {
    reduce_rows -> Vector, |expr, arguments, identity| {
        combination::<F, _, _, _, _>(expr, arguments, identity, |call| along_rows(call, false))
    };
    scan_rows -> Matrix, |expr, arguments, identity| {
        combination::<F, _, _, _, _>(expr, arguments, identity, |call| along_rows(call, true)).map(Matrix)
    };
    reduce_columns -> Vector, |expr, arguments, identity| {
        reduce_rows::<F, _, _, _>(&transposed(&expr)?, arguments, identity)
    };
    scan_columns -> Matrix, |expr, arguments, identity| {
        scan_rows::<F, _, _, _>(&transposed(&expr)?, arguments, identity)?.transpose()
    };
}

fn transposed<E: Expr>(expr: &E) -> Result<Matrix<E::Item>> {
    let storage = match plan_of(expr).nodes[..] {
        [Node::Elements(window)] => transpose::<E::Item>(window),
        _ => transpose::<E::Item>(evaluate(expr)?.window()),
    };
    Ok(Matrix(Vector::new(storage?)))
}

fn along_rows<T: Element>(call: &Combination<T>, scans: bool) -> Result<Vector<T>> {
    let (domain, plans) = (&call.domain, call.plans());
    let (rows, columns) = domain.extent.rows_and_columns();
    let storage = domain.new_output::<T>(if scans { domain.extent } else { Extent::Line(rows) });
    let output = storage.window();
    if columns == 0 && !scans {
        return fill_with_identity(call, &storage).map(|()| Vector::new(storage));
    }
    Schedule::new(domain, &plans, scans.then_some(output))?.run(
        if scans { "scan" } else { "reduce" },
        &|_, part| {
            let written = part.scaled(|index| if scans { index } else { index / columns });
            match domain.context.accelerator(part.device) {
                Some(accelerator) => write_on_device(
                    &mut accelerator.lane()?,
                    output,
                    &written,
                    false,
                    |lane, place| {
                        on_device(
                            call,
                            (lane, part.device),
                            call.input,
                            (part.range.clone(), columns),
                            place,
                            scans,
                        )
                    },
                ),
                None => write_on_host(
                    &plans,
                    &domain.launch_on_cpu(&part.range),
                    (output, &written.range),
                    &|work| on_cpu(call, work, output, scans),
                ),
            }
        },
    )?;
    Ok(Vector::new(storage))
}

fn fill_with_identity<T: Element>(call: &Combination<T>, output: &Storage) -> Result<()> {
    let all = 0..output.len;
    write_on_host(&[], &call.domain.work(&all), (output.window(), &all), &|_| {
        // SAFETY: the output is new, and has room for each row.
        all.clone()
            .for_each(|row| unsafe { output.window().on_host::<T>(row).write(call.identity) });
        Ok(())
    })
}

/// The totals of a row's tiles are themselves rows, only shorter.
fn on_device<T: Element>(
    call: &Combination<T>,
    (lane, device): (&mut Lane, usize),
    input: &Plan,
    (range, line): (Range<usize>, usize),
    output: &Slice,
    scans: bool,
) -> Result<()> {
    let (kernel, format) = (call.kernel(lane, device, Pass::Totals, input)?, Format::of::<T>());
    let tile = kernel.largest_tile().min(line.next_power_of_two());
    let (shorter, tiles) = (line.div_ceil(tile), Tiles { range: range.clone(), tile, line });
    let count = range.len() / line * shorter;
    // A sweep reads the prefix before its first tile, although a row's first needs none.
    let prefixes = scans.then(|| lane.owner.scratch(count + 1, format.size)).transpose()?;
    let results = prefixes.as_ref().map_or(output.clone(), |prefixes| prefixes.skip(1));
    let totals =
        if shorter == 1 { results.clone() } else { lane.owner.scratch(count, format.size)? };
    // SAFETY: the range is whole rows of the input, and there is room for each tile's total.
    unsafe { kernel.launch(lane, tiles.clone(), &totals, Extra::Nothing)? };
    if shorter > 1 {
        let plan = Plan { nodes: vec![Node::Totals(totals, 0, format)] };
        on_device(call, (lane, device), &plan, (0..count, shorter), &results, scans)?;
    }
    let Some(prefixes) = prefixes else { return Ok(()) };
    lane.write(&[call.identity], &prefixes)?;
    let kernel = call.kernel(lane, device, Pass::Sweep, input)?;
    // SAFETY: the output has room for the range, and each tile has its prefixes.
    unsafe { kernel.launch(lane, tiles, output, Extra::Prefixes(&prefixes, true)) }
}

/// A source, from the given index on.
struct Row<'a, T>(&'a dyn Source<T>, usize);

// SAFETY: it passes each call on.
unsafe impl<T> Source<T> for Row<'_, T> {
    unsafe fn fill(&self, start: usize, values: &mut [MaybeUninit<T>]) {
        // SAFETY: the caller vouches for the indices.
        unsafe { self.0.fill(self.1 + start, values) }
    }

    fn in_memory(&self, start: usize) -> Option<*const T> {
        self.0.in_memory(self.1 + start)
    }
}

fn on_cpu<T: Element>(
    call: &Combination<T>,
    work: &Work,
    output: Window,
    scans: bool,
) -> std::result::Result<(), Panic> {
    let (columns, operator) = (call.domain.extent.columns(), call.operator);
    let rows = work.range.start / columns..work.range.end / columns;
    // Threads share out the rows if there are enough, and else each row.
    let (across, along) = if rows.len() >= skel_cpu::threads() {
        (work.cost.saturating_mul(columns as u64), 0)
    } else {
        (0, work.cost)
    };
    let one_row = |row: usize| {
        let (work, source, mut forest) = (
            Work { range: 0..columns, cost: along },
            Row(call.source, row * columns),
            Forest::default(),
        );
        if scans {
            let from = (forest, Prefix { inclusive: true, identity: call.identity });
            // SAFETY: the row is current on the host, and has its own place in the new output.
            return unsafe {
                skel_cpu::scan(&work, &source, operator, from, output.on_host(row * columns))
            };
        }
        // SAFETY: as above.
        unsafe {
            skel_cpu::reduce(&work, &source, operator)?
                .into_iter()
                .for_each(|block| forest.push(block, operator));
            output.on_host::<T>(row).write(forest.total(operator).unwrap_or(call.identity));
        }
        Ok(())
    };
    skel_cpu::for_each_span(&Work { range: rows, cost: across }, &|mut span| {
        span.try_for_each(one_row)
    })
}
