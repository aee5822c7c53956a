//! Update: a map in place.

use skel_cpu::loops;

use super::map::write_each;
use crate::operand::{Arguments, Function, Reader};
use crate::plan::{Node, Plan};
use crate::{Result, Target};

#[doc(hidden)]
pub fn update<F: Function<(*mut X::Item, Values), ()>, Values, X: Target, A: Arguments<Values>>(
    target: &mut X,
    arguments: A,
) -> Result<()> {
    let storage = target.storage();
    let mut plan = Plan { nodes: vec![Node::Output(storage)] };
    arguments.describe_each(&mut plan);
    plan.nodes.push(Node::Call(F::DEFINE, 1 + A::COUNT));

    let change = |start: usize, values: &mut [X::Item]| {
        let reader = arguments.readers_from(start);
        loops::change(
            values,
            // SAFETY: the arguments are as long as the target, and current on the host.
            #[inline(always)]
            move |value, offset| unsafe { F::call((value, reader.read(offset))) },
        );
    };
    // SAFETY: the target is current on the host, and borrowed mutably.
    write_each(&plan, &plan.domain(&[])?, storage, &|work, start| unsafe {
        skel_cpu::update(work, start.cast(), &change)
    })
}
