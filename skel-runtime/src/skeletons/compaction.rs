//! Keeps the values that are `Some`. All parts count theirs, so that the output has its exact size
//! before anything is written; and then each writes from the count of those before it.

use std::alloc::Layout;

use super::expr::{Expr, domain_of, plan_of};
use crate::containers::Contents;
use crate::devices::one_call;
use crate::element::Format;
use crate::operands::compact_loop;
use crate::passes::{Compaction, CountKept, Destination, Found, Gangs, ShortCall, WriteKept};
use crate::placement::{Cuts, Schedule, offset_of_rank};
use crate::plan::Glance;
use crate::storage::{Arena, Extent, Offsets};
use crate::{Element, Result};

/// With the new offsets of some segments, if the context can follow those.
pub fn kept<T: Element, E: Expr<Item = Option<T>>>(
    expr: &E,
    segments: Option<&Offsets>,
) -> Result<Contents> {
    let mut glance = Glance::default();
    if let Some(call) = expr.glance(&mut glance).and_then(|()| ShortCall::of(&glance))
        && segments.is_none()
        && call.can_compact::<T>()
    {
        return call
            .compact(&compact_loop(expr, (call.frame.rows, glance.cost), None))
            .map(Contents::from);
    }
    one_call(|| {
        let plan = &plan_of(expr)?;
        let mut domain = domain_of(plan, &[])?;
        let gangs = Gangs::new(plan, &mut domain, Destination::Options(Format::of::<T>));
        let compact = &compact_loop(expr, (domain.rows, domain.cost), segments);
        let call = Compaction { plan, domain: &domain, segments, compact, gangs };
        match count_and_write(&call, Cuts::Overlapping) {
            // Only the count shows whether the output fits on a device, beside the input.
            Err(error) if error.is_out_of_device_memory() && plan.inputs().next().is_some() => {
                count_and_write(&call, Cuts::Sparing(Format::of::<T>().size))
            }
            outcome => outcome,
        }
    })
}

fn count_and_write<T: Element>(call: &Compaction<T>, cuts: Cuts) -> Result<Contents> {
    let (domain, context, plans) = (call.domain, call.domain.context, [call.plan]);
    call.segments.iter().for_each(|segments| segments.search_in(segments.own.clone()));
    let schedule = Schedule::with(domain, &plans, &[], cuts)?;
    let arena = Arena::new(&context.0.host_pool, Layout::new::<T>(), domain.extent.count());
    let evicts = &|device| schedule.streams_through(device);
    let found = schedule.run(&CountKept { call, arena: &arena, evicts })?;

    let count = found.iter().flatten().map(|piece| piece.count).sum();
    let (first, total) = offset_of_rank(context, count)?;
    let starts = starts_of_pieces(&found, first);
    let storage = domain.new_output::<T>(Extent::Line(total));
    let output = storage.window();
    schedule.run(&WriteKept { call, found: &found, starts: &starts, output, evicts })?;

    let segments = call.segments.map(|old| {
        let pieces = found.iter().zip(&starts).flat_map(|(found, starts)| found.iter().zip(starts));
        let mut new = Vec::with_capacity(old.own.len() + 1);
        for (found, start) in pieces {
            new.extend(found.segments.iter().map(|count| start + count));
        }
        new.resize(context.share_of_offsets(old.own.len()), first + count);
        Offsets::new(context.vector_from_parts(new)?)
    });
    Ok(Contents { storage, segments: segments.transpose()? })
}

/// Where each piece of each part starts, and where its last ends.
fn starts_of_pieces<T>(found: &[Vec<Found<T>>], mut end: usize) -> Vec<Vec<usize>> {
    let of_a_part = |pieces: &Vec<Found<T>>| {
        let first = end;
        let ends = pieces.iter().map(|piece| {
            end += piece.count;
            end
        });
        Vec::from_iter([first].into_iter().chain(ends))
    };
    found.iter().map(of_a_part).collect()
}
