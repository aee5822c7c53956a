//! The product of two matrices.

use std::ops::Range;

use skel_ir::Define;

use super::expr::{Expr, domain_of};
use super::stored::Stored;
use crate::context::Part;
use crate::devices::one_call;
use crate::operands::{Arguments, Function, InMemory, product_loop};
use crate::passes::{Multiplication, ShortCall};
use crate::placement::Schedule;
use crate::plan::{Domain, Frame, Glance, Node, Plan, Uniform};
use crate::storage::{Extent, Window};
use crate::{Element, Error, Matrix, Result, Target, Vector};

type Grid = (usize, usize);

#[doc(hidden)]
pub fn matrix_product<
    F,
    Values,
    U: Element,
    L: Expr<Shape = Grid>,
    R: Expr<Shape = Grid>,
    A: Arguments<Values>,
>(
    (left, right): (L, R),
    arguments: A,
    identity: U,
) -> Result<Matrix<U>>
where
    F: Function<(U, (L::Item, (R::Item, Values))), U>,
{
    one_call(|| {
        let (left, right) = (Stored::new(left), Stored::new(right));
        let (left, right) = (left.window()?, right.window()?);
        let plan = plan_of_factors(left, right)?;
        let domain = domain_of(&plan, &[])?;
        let output = domain.new_output::<U>(domain.extent);
        multiply::<F, Values, U, L::Item, R::Item, A>(
            plan,
            output.window(),
            arguments,
            identity,
            Accumulation::New,
        )?;
        Ok(Matrix(Vector::new(output)))
    })
}

/// Which totals a product makes, and what they start from.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq)]
pub enum Accumulation<'a> {
    /// All, from the identity.
    New,
    /// All, from the output's values.
    Continued,
    /// Those of some rows, from the output's values.
    OfRows(&'a [Range<usize>]),
}

impl Accumulation<'_> {
    fn initial<U>(self, identity: U) -> Option<U> {
        (self == Accumulation::New).then_some(identity)
    }
}

#[doc(hidden)]
pub fn matrix_product_into<
    F,
    Values,
    U: Element,
    L: Expr<Shape = Grid>,
    R: Expr<Shape = Grid>,
    A: Arguments<Values>,
>(
    output: &mut impl Target<Item = U>,
    (left, right): (L, R),
    arguments: A,
    identity: U,
    totals: Accumulation,
) -> Result<()>
where
    F: Function<(U, (L::Item, (R::Item, Values))), U>,
{
    let (output, mut glance) = (output.target(), Glance::default());
    if let (Some(left), Some(right)) = (left.stored(), right.stored())
        && !matches!(totals, Accumulation::OfRows(_))
        && arguments.glance_at_each(&mut glance).is_some()
        && let Some(call) = short_product([left, right, output], F::DEFINE, &mut glance)
    {
        let (windows, initial) = ([left, right, output], totals.initial(identity));
        let on_cpu =
            product_loop::<F, Values, U, L::Item, R::Item, A>(windows, &arguments, initial);
        return call.pass("product", &on_cpu);
    }
    one_call(|| {
        let (left, right) = (Stored::new(left), Stored::new(right));
        let plan = plan_of_factors(left.window()?, right.window()?)?;
        multiply::<F, Values, U, L::Item, R::Item, A>(plan, output, arguments, identity, totals)
    })
}

/// The call, if it is a short one. The glance has seen the further arguments.
fn short_product<'a>(
    [left, right, output]: [Window<'a>; 3],
    step: Define,
    glance: &'a mut Glance<'a>,
) -> Option<ShortCall<'a>> {
    let ((rows, depth), columns) = (left.extent.rows_and_columns(), right.extent.columns());
    let fits = right.extent == Extent::Grid(depth, columns)
        && output.extent == Extent::Grid(rows, columns);
    fits.then_some(())?;
    glance.slice(left)?;
    glance.slice(right)?;
    glance.elements(output)?;
    glance.call(step)?;
    glance.repeat(depth);
    ShortCall::of(glance)
}

fn plan_of_factors<'a>(left: Window<'a>, right: Window<'a>) -> Result<Plan<'a>> {
    let ((rows, depth), (right_rows, columns)) =
        (left.extent.rows_and_columns(), right.extent.rows_and_columns());
    if depth != right_rows {
        let (left, right) =
            (format!("{rows} rows of {depth}"), format!("{columns} columns of {right_rows}"));
        return Err(Error::Mismatch { left, right });
    }
    let frame = Frame::new(&left.storage.context, Extent::Grid(rows, columns));
    Ok(Plan { nodes: vec![Node::Frame(frame), Node::Factors(left, right)] })
}

fn multiply<F, Values, U: Element, L: Element, R: Element, A: Arguments<Values>>(
    factors: Plan,
    output: Window,
    arguments: A,
    identity: U,
    totals: Accumulation,
) -> Result<()>
where
    F: Function<(U, (L, (R, Values))), U>,
{
    let mut step = Plan { nodes: Vec::from([0, 1, 2].map(Node::Operand)) };
    arguments.describe_each(&mut step)?;
    step.nodes.push(Node::Call(F::DEFINE, 3 + A::COUNT));
    let Node::Factors(left, right) = factors.nodes[1] else {
        unreachable!("they follow their frame")
    };
    let (continues, initial) = (totals != Accumulation::New, totals.initial(identity));
    let on_cpu = &product_loop::<F, Values, U, L, R, A>([left, right, output], &arguments, initial);
    let (depth, identity) = (left.extent.columns(), Uniform::new(&identity));
    let plans = [&factors, &step];
    let domain = &domain_of_product(plans, output, totals)?;
    let pass = Multiplication { domain, plans, output, depth, identity, continues, on_cpu };
    Schedule::of_parts(domain, &plans, &[output], domain.parts()?)?.run(&pass).map(drop)
}

/// The work goes where the output is.
fn domain_of_product<'a>(
    plans: [&Plan<'a>; 2],
    output: Window<'a>,
    totals: Accumulation,
) -> Result<Domain<'a>> {
    let old = Plan { nodes: vec![Node::Elements(output)] };
    let others = Vec::from_iter(plans.iter().flat_map(|plan| &plan.nodes).cloned());
    let mut domain = domain_of(&old, &others)?;
    domain.cost -= output.storage.element.size() as u64;
    if let Accumulation::OfRows(rows) = totals
        && rows != std::slice::from_ref(&(0..output.row_count()))
    {
        domain.placed = Some(parts_within(&domain, rows)?);
    }
    if totals != Accumulation::New {
        domain.fetch(&[&old])?;
    }
    Ok(domain)
}

fn parts_within(domain: &Domain, rows: &[Range<usize>]) -> Result<Vec<Part>> {
    let (count, columns) = domain.extent.rows_and_columns();
    if !rows.iter().flat_map(|own| [own.start, own.end]).chain([count]).is_sorted() {
        let reason = format!("the ranges {rows:?} do not follow each other within {count} rows");
        return Err(Error::InvalidArgument { reason });
    }
    let within = |Part { device, range }: Part| {
        rows.iter().map(move |own| Part {
            device,
            range: own.start.max(range.start)..own.end.min(range.end),
        })
    };
    Part::all_scaled(domain.row_parts()?.into_iter().flat_map(within).collect(), |row| {
        Ok(row * columns)
    })
}
