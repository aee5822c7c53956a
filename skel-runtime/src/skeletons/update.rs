//! Update: a map in place.

use skel_cpu::loops;

use super::output::write_each;
use crate::operand::{Arguments, Function};
use crate::plan::{Node, Plan};
use crate::reader::Reader;
use crate::rows::runs;
use crate::{Result, Target};

#[doc(hidden)]
pub fn update<F: Function<(*mut X::Item, Values), ()>, Values, X: Target, A: Arguments<Values>>(
    target: &mut X,
    arguments: A,
) -> Result<()> {
    let target = target.target();
    let mut plan = Plan { nodes: vec![Node::Output(target)] };
    arguments.describe_each(&mut plan)?;
    plan.nodes.push(Node::Call(F::DEFINE, 1 + A::COUNT));

    let domain = plan.domain(&[])?;
    let change = |span| {
        // SAFETY: the plan has been read on the host.
        for (first, len) in unsafe { runs(span, domain.rows) } {
            let reader = arguments.readers_from(first);
            loops::change(
                // SAFETY: the target is current on the host and borrowed mutably, the spans are
                // disjoint, and a run has no gaps.
                unsafe {
                    std::slice::from_raw_parts_mut(target.on_host::<X::Item>(first.index), len)
                },
                // SAFETY: the arguments are as long as the target, and current on the host.
                #[inline(always)]
                move |value, offset| unsafe { F::call((value, reader.read(offset))) },
            );
        }
        Ok(())
    };
    write_each(&plan, &domain, target, &|work| skel_cpu::for_each_span(work, &change))
}
