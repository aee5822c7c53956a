//! Map and zip: the evaluation of an expression.

use skel_cpu::Source;

use super::expr::{Expr, domain_of, plan_of};
use crate::containers::Contents;
use crate::devices::one_call;
use crate::operands::{Compiled, OnHost, map_loop};
use crate::passes::{Interleaving, ShortCall, WriteEach};
use crate::placement::Schedule;
use crate::plan::{Domain, Frame, Glance, Node, Plan};
use crate::storage::Window;
use crate::{Element, Result, Shape, Vector};

pub fn evaluate<E: Expr>(expr: &E) -> Result<Contents> {
    let mut glance = Glance::default();
    if let Some(call) = expr.glance(&mut glance).and_then(|()| ShortCall::of(&glance)) {
        let storage = call.map(&Compiled::short(expr, call.frame.rows))?;
        return Ok(Contents {
            storage,
            segments: call.frame.segments.filter(|_| E::Shape::IS_RAGGED).cloned(),
        });
    }
    one_call(|| {
        let plan = plan_of(expr)?;
        let mut domain = domain_of(&plan, &[])?;
        let source = OnHost::new(expr, &plan, &mut domain);
        let storage = domain.new_output::<E::Item>(domain.extent);
        fill(&plan, &domain, &source, storage.window())?;
        Ok(Contents { storage, segments: domain.segments.filter(|_| E::Shape::IS_RAGGED).cloned() })
    })
}

/// The values in a line, whatever their shape.
pub fn flat<E: Expr>(values: E) -> Result<Vector<E::Item>> {
    evaluate(&values).map(<usize as Shape>::list)
}

/// `output` holds elements of the expression's type, and nothing else uses them.
pub fn evaluate_into<E: Expr>(expr: &E, output: Window) -> Result<()> {
    let mut glance = Glance::default();
    let seen = expr.glance(&mut glance).and_then(|()| glance.elements(output));
    if let Some(call) = seen.and_then(|()| ShortCall::of(&glance)) {
        return call.map_into(&Compiled::short(expr, call.frame.rows), output);
    }
    one_call(|| {
        let mut plan = plan_of(expr)?;
        if output.has_gaps() {
            plan.nodes.push(Node::Frame(Frame::of(output)));
        }
        let mut domain = domain_of(&plan, &[Node::Elements(output)])?;
        let source = OnHost::new(expr, &plan, &mut domain);
        fill(&plan, &domain, &source, output)
    })
}

/// Runs a call that has mutable segments among its arguments.
#[doc(hidden)]
pub fn change_segments<E: Expr>(call: E) -> Result<Vector<E::Item>> {
    evaluate(&call).map(|contents| Vector::new(contents.storage))
}

/// As that, for a function that asks for its segments to be interleaved.
#[doc(hidden)]
pub fn interleave_segments<E: Expr>(call: E) -> Result<Vector<E::Item>> {
    one_call(|| {
        let plan = plan_of(&call)?;
        let mut domain = domain_of(&plan, &[])?;
        if !domain.context.may_have_a_gpu() {
            return change_segments(call.clone());
        }
        let longest = plan.nodes.iter().try_fold(0, |most: usize, node| match node {
            Node::Segment(Window { segments: Some(offsets), .. }, _) => {
                Ok(most.max(offsets.longest()?))
            }
            Node::Segment(window, _) => Ok(most.max(window.extent.columns())),
            _ => Result::Ok(most),
        })?;
        let source = OnHost::new(&call, &plan, &mut domain);
        let (storage, domain) = (domain.new_output::<E::Item>(domain.extent), &domain);
        let output = storage.window();

        Schedule::new(domain, &[&plan], Some(output))?.run(&Interleaving {
            plain: WriteEach {
                plan: &plan,
                domain,
                output,
                on_cpu: &map_loop(domain, &source, output),
            },
            longest,
        })?;
        Ok(Vector::new(storage))
    })
}

fn fill<T: Element>(
    plan: &Plan,
    domain: &Domain,
    source: &dyn Source<T>,
    output: Window,
) -> Result<()> {
    let pass = WriteEach { plan, domain, output, on_cpu: &map_loop(domain, source, output) };
    Schedule::new(domain, &[plan], Some(output))?.run_each(&pass)
}
