//! A sample of an expression's values, which guides a sort or a selection and never changes its result.

use super::expr::{Expr, domain_of, plan_of};
use crate::Result;
use crate::operands::Compiled;
use crate::passes::Sampling;
use crate::placement::{Schedule, join_lists, with_room_to_spare};

/// A sample has no more than one value in so many.
const SPARSEST: usize = 32;

/// About `count` values from all over, in their order, and at least one. All ranks get them all.
pub fn sample<E: Expr>(expr: &E, count: usize) -> Result<Vec<E::Item>> {
    let plan = &plan_of(expr)?;
    let (domain, plans) = (&domain_of(plan, &[])?, [plan]);
    let len = domain.extent.count();
    let pass = Sampling {
        plan,
        source: &Compiled::new(expr, domain.rows),
        step: (len / count).max(SPARSEST).min(len),
    };
    let own = with_room_to_spare(1, |cuts| Schedule::with(domain, &plans, &[], cuts)?.run(&pass))?;
    join_lists(domain.context, own.concat())
}
