//! Map and zip: the evaluation of an expression.

use std::mem::MaybeUninit;

use skel_cpu::{Source, loops};

use super::output::write_each;
use crate::expr::plan_of;
use crate::operand::Reader;
use crate::plan::{Domain, Node, Plan};
use crate::storage::Storage;
use crate::window::{Window, runs};
use crate::{Element, Expr, Result};

/// An expression for the CPU, with the length of a row if its operands' rows are not adjacent.
pub struct OnHost<'a, E>(pub &'a E, pub Option<usize>);

// SAFETY: the runs cover the values, and `loops::fill` writes each of a run.
unsafe impl<E: Expr> Source<E::Item> for OnHost<'_, E> {
    unsafe fn fill(&self, start: usize, values: &mut [MaybeUninit<E::Item>]) {
        for run in runs(start..start + values.len(), self.1) {
            let reader = self.0.reader_from(run.start);
            loops::fill(
                &mut values[run.start - start..run.end - start],
                // SAFETY: the caller vouches for the indices, and a run has no gaps.
                #[inline(always)]
                move |offset| unsafe { reader.read(offset) },
                #[inline(always)]
                move |offset, count| reader.read_ahead(offset, count),
            );
        }
    }

    fn in_memory(&self, start: usize) -> Option<*const E::Item> {
        self.0.reader_from(start).in_memory().filter(|_| self.1.is_none())
    }
}

pub fn evaluate<E: Expr>(expr: &E) -> Result<Storage> {
    let plan = plan_of(expr);
    let domain = plan.domain(&[])?;
    let output = domain.new_output::<E::Item>(domain.extent);
    fill(&plan, &domain, &OnHost(expr, domain.row), output.window())?;
    Ok(output)
}

/// `output` holds elements of the expression's type, and nothing else uses them.
pub fn evaluate_into<E: Expr>(expr: &E, output: Window) -> Result<()> {
    let plan = plan_of(expr);
    let domain = plan.domain(&[Node::Elements(output)])?;
    fill(&plan, &domain, &OnHost(expr, domain.row), output)
}

fn fill<T: Element>(
    plan: &Plan,
    domain: &Domain,
    source: &dyn Source<T>,
    output: Window,
) -> Result<()> {
    write_each(plan, domain, output, &|work| {
        if !output.has_gaps() {
            // SAFETY: the plan is current on the host, and the output has room for the work.
            return unsafe { skel_cpu::map(work, source, output.on_host(work.range.start)) };
        }
        skel_cpu::for_each_span(work, &|span| {
            for run in runs(span, domain.row) {
                // SAFETY: as above; the spans are disjoint, and a run has no gaps.
                unsafe {
                    source.fill(
                        run.start,
                        std::slice::from_raw_parts_mut(
                            output.on_host::<T>(run.start).cast(),
                            run.len(),
                        ),
                    )
                };
            }
            Ok(())
        })
    })
}
