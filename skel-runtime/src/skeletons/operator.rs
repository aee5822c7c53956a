//! Puts the input of a reduce or a scan together with its operator.

use std::marker::PhantomData;

use super::expr::{Expr, domain_of, plan_of};
use crate::Result;
use crate::devices::one_call;
use crate::operands::{Arguments, Bound, Function, OnHost};
use crate::passes::{Combination, ShortCall};
use crate::plan::{Glance, Node, Plan};

/// The call, if it is a short one.
#[inline(always)]
pub fn short_combination<
    'a,
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
    Values,
    E: Expr,
    A: Arguments<Values>,
>(
    expr: &'a E,
    operator: &'a Bound<F, Values, A>,
    glance: &'a mut Glance<'a>,
) -> Option<ShortCall<'a>> {
    expr.glance(glance)?;
    operator.0.glance_at_each(glance)?;
    glance.call(F::DEFINE)?;
    ShortCall::of(glance)
}

pub fn plan_of_operator<F: Function<(T, (T, Values)), T>, Values, A: Arguments<Values>, T>(
    operator: &Bound<F, Values, A>,
) -> Result<Plan<'_>> {
    let mut plan = Plan { nodes: vec![Node::Operand(0), Node::Operand(1)] };
    operator.0.describe_each(&mut plan)?;
    plan.nodes.push(Node::Call(F::DEFINE, 2 + A::COUNT));
    Ok(plan)
}

pub fn combination<
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
    Values,
    E: Expr,
    A: Arguments<Values>,
    R,
>(
    expr: E,
    arguments: A,
    identity: E::Item,
    run: impl FnOnce(&Combination<E::Item>) -> Result<R>,
) -> Result<R> {
    let operator = Bound::<F, Values, A>(arguments, PhantomData);
    borrowed_combination(&expr, &operator, identity, run)
}

pub fn borrowed_combination<F, Values, E: Expr, A: Arguments<Values>, R>(
    expr: &E,
    operator: &Bound<F, Values, A>,
    identity: E::Item,
    run: impl FnOnce(&Combination<E::Item>) -> Result<R>,
) -> Result<R>
where
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
{
    one_call(|| {
        let input = plan_of(expr)?;
        let operator_plan = plan_of_operator::<F, _, _, E::Item>(operator)?;
        let mut domain = domain_of(&input, &operator_plan.nodes)?;
        let source = OnHost::new(expr, &input, &mut domain);
        run(&Combination {
            domain,
            input: &input,
            source: &source,
            operator_plan: &operator_plan,
            operator,
            identity,
        })
    })
}
