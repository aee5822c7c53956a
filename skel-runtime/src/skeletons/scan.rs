//! Scan: every part is reduced, and then each is scanned from the total of those before it.

use skel_cpu::{Forest, Prefix};

use super::levels::Climber;
use super::operator::{Combination, combination};
use super::output::{write_on_device, write_on_host};
use super::reduce::blocks_on_cpu;
use crate::operand::{Arguments, Function};
use crate::schedule::Schedule;
use crate::storage::Storage;
use crate::{Element, Expr, Result, Shape};

macro_rules! scans {
    ($($name:ident: $inclusive:literal),*) => {$(
        #[doc(hidden)]
        pub fn $name<F: Function<(E::Item, (E::Item, Values)), E::Item>, Values, E: Expr, A: Arguments<Values>>(
            expr: E,
            arguments: A,
            identity: E::Item,
        ) -> Result<<E::Shape as Shape>::Container<E::Item>> {
            combination::<F, _, _, _, _>(expr, arguments, identity, |call| prefixes(call, $inclusive)).map(E::Shape::contain)
        }
    )*};
}
scans!(scan: true, scan_exclusive: false);

fn prefixes<T: Element>(call: &Combination<T>, inclusive: bool) -> Result<Storage> {
    let (domain, plans, output) =
        (&call.domain, call.plans(), call.domain.new_output::<T>(call.domain.extent));
    let schedule = Schedule::new(domain, &plans, Some(output.window()))?;
    let parts = &schedule.parts;
    let reduced = schedule.run("reduce", &|position, part| match domain
        .context
        .accelerator(part.device)
    {
        Some(accelerator) => {
            let levels = Climber { call, part }.climb(&mut accelerator.lane()?)?;
            Ok((levels.blocks(), Some(levels)))
        }
        // The CPU scans in one pass, and no part needs the total of the last.
        None if position + 1 == parts.len() => Ok((Vec::new(), None)),
        None => Ok((blocks_on_cpu(call, part)?, None)),
    })?;
    let mut before = vec![Forest::default()];
    for (blocks, _) in &reduced[..parts.len().saturating_sub(1)] {
        let mut forest = before[before.len() - 1].clone();
        call.extend(&mut forest, blocks)?;
        before.push(forest);
    }

    schedule.run("scan", &|position, part| match domain
        .context
        .accelerator(part.device)
        .zip(reduced[position].1.as_ref())
    {
        Some((accelerator, levels)) => write_on_device(
            &mut accelerator.lane()?,
            output.window(),
            part,
            false,
            |lane, place| {
                Climber { call, part }.descend(
                    lane,
                    levels,
                    before[position].clone(),
                    place,
                    inclusive,
                )
            },
        ),
        None => write_on_host(
            &plans,
            &domain.launch_on_cpu(&part.range),
            (output.window(), &part.range),
            &|work| {
                let start = output.window().on_host(part.range.start);
                let from =
                    (before[position].clone(), Prefix { inclusive, identity: call.identity });
                // SAFETY: the input is current on the host, and the new output has room for the work.
                unsafe { skel_cpu::scan(work, call.source, call.operator, from, start) }
            },
        ),
    })?;
    drop(schedule);
    Ok(output)
}
