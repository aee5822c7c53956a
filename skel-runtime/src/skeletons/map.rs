//! Map and zip: the evaluation of an expression.

use std::mem::MaybeUninit;
use std::ops::Range;

use skel_codegen::Pass;
use skel_cpu::{Panic, Source, Work, loops};

use crate::accelerator::{Lane, Launcher, Slice};
use crate::distribution::Part;
use crate::expr::plan_of;
use crate::operand::Reader;
use crate::plan::{Domain, Node, Plan, fault};
use crate::schedule::Schedule;
use crate::storage::Storage;
use crate::{Element, Expr, Result};

/// An expression, for the CPU.
pub struct OnHost<'a, E>(pub &'a E);

// SAFETY: `loops::fill` writes every value.
unsafe impl<E: Expr> Source<E::Item> for OnHost<'_, E> {
    unsafe fn fill(&self, start: usize, values: &mut [MaybeUninit<E::Item>]) {
        let reader = self.0.reader_from(start);
        loops::fill(
            values,
            // SAFETY: the caller vouches for the indices.
            #[inline(always)]
            move |offset| unsafe { reader.read(offset) },
            #[inline(always)]
            move |offset, count| reader.read_ahead(offset, count),
        );
    }

    fn in_memory(&self, start: usize) -> Option<*const E::Item> {
        self.0.reader_from(start).in_memory()
    }
}

pub fn evaluate<E: Expr>(expr: &E) -> Result<Storage> {
    let plan = plan_of(expr);
    let domain = plan.domain(&[])?;
    let output = domain.new_output::<E::Item>();
    fill(&plan, &domain, &OnHost(expr), &output)?;
    Ok(output)
}

/// `output` holds elements of the expression's type, and nothing else uses it.
pub fn evaluate_into<E: Expr>(expr: &E, output: &Storage) -> Result<()> {
    let plan = plan_of(expr);
    fill(&plan, &plan.domain(&[Node::Elements(output)])?, &OnHost(expr), output)
}

fn fill<T: Element>(
    plan: &Plan,
    domain: &Domain,
    source: &dyn Source<T>,
    output: &Storage,
) -> Result<()> {
    // SAFETY: the plan is current on the host, and the output has room for the work.
    write_each(plan, domain, output, &|work, start| unsafe {
        skel_cpu::map(work, source, start.cast())
    })
}

/// What the CPU does with a part, given the place of its first output.
pub type OnCpu<'a> = dyn Fn(&Work, *mut u8) -> std::result::Result<(), Panic> + Sync + 'a;

/// Writes the value of a plan to each element of `output`.
pub fn write_each(plan: &Plan, domain: &Domain, output: &Storage, on_cpu: &OnCpu) -> Result<()> {
    let in_place = matches!(plan.nodes[0], Node::Output(_));
    let run = |_, part: &Part| match domain.context.accelerator(part.device) {
        None => write_on_host(&[plan], domain, output, &part.range, on_cpu),
        Some(accelerator) => {
            let mut lane = accelerator.lane()?;
            let kernel =
                Launcher::new(&lane, part.device, Pass::Map, (output.format)(), plan, None)?;
            write_on_device(&mut lane, output, part, in_place, |lane, place| {
                // SAFETY: the part lies within the input, and `place` has room for it.
                unsafe {
                    kernel.launch(
                        lane,
                        (part.range.clone(), kernel.tile(part.range.len())),
                        place,
                        None,
                        0,
                    )
                }
            })
        }
    };
    let (action, separate_output) = if in_place { ("update", None) } else { ("map", Some(output)) };
    Schedule::new(domain, &[plan], separate_output)?.run(action, &run).map(drop)
}

/// Has the CPU write a range of `output`, from these plans.
pub fn write_on_host(
    plans: &[&Plan],
    domain: &Domain,
    output: &Storage,
    range: &Range<usize>,
    write: &OnCpu,
) -> Result<()> {
    plans.iter().try_for_each(|plan| plan.read_on_host(range))?;
    let start = output.reserve_on_host()?.wrapping_add(range.start * output.element.size());
    let outcome = write(&domain.launch_on_cpu(range), start);
    output.note_write(None, range.clone(), outcome.is_err());
    outcome.map_err(|panic| fault(plans, panic))
}

/// Has a device write its part of `output`, and waits for that.
pub fn write_on_device(
    lane: &mut Lane,
    output: &Storage,
    Part { device, range }: &Part,
    in_place: bool,
    write: impl FnOnce(&mut Lane, &Slice) -> Result<()>,
) -> Result<()> {
    let place = if in_place {
        output.read_on(*device, range.clone())
    } else {
        output.reserve_on(*device, range.clone())
    }?;
    let outcome = write(lane, &place).and(lane.finish());
    output.note_write(Some(&place), range.clone(), outcome.is_err());
    outcome
}
