//! Filter and partition: the values, as `Some` where a function says so, flattened.

use std::marker::PhantomData;

use skel_macros::skeleton;

use super::expr::{Expr, List};
use super::flatten::flatten;
use super::operators::Operand;
use super::stored::Stored;
use crate::devices::one_call;
use crate::operands::{Arguments, Call, Function, Kept};
use crate::{Element, Result};

type Side<E> = List<E, <E as Expr>::Item>;

#[doc(hidden)]
pub fn filter<F: Function<(E::Item, Values), bool>, Values, E: Expr, A: Arguments<Values>>(
    input: E,
    arguments: A,
) -> Result<Side<E>> {
    flatten(Kept::<F, Values, _>((input, arguments), true, PhantomData))
}

#[doc(hidden)]
pub fn partition<F: Function<(E::Item, Values), bool>, Values, E: Expr, A: Arguments<Values>>(
    input: E,
    arguments: A,
) -> Result<(Side<E>, Side<E>)> {
    one_call(|| {
        // Asked once, so that each element lands on exactly one side.
        let input = Stored::new(input);
        let answers =
            Call::<F, (E::Item, Values), bool, E::Shape, _>::new((input.view()?, arguments));
        let answers = Stored::new(answers);
        let side = |wanted| {
            let further = (answers.view()?, (wanted, ()));
            flatten(Call::<on_side<E::Item>, _, _, E::Shape, _>::new((input.view()?, further)))
        };
        Ok((side(true)?, side(false)?))
    })
}

#[skeleton(zip)]
fn on_side<T: Element>(value: T, answer: bool, wanted: bool) -> Option<T> {
    (answer == wanted).then_some(value)
}

#[diagnostic::do_not_recommend]
impl<F: Function<(E::Item, Values), bool>, Values, E: Expr, A: Arguments<Values>> Expr
    for Kept<F, Values, (E, A)>
{
    type Item = Option<E::Item>;
    type Shape = E::Shape;
}

#[diagnostic::do_not_recommend]
impl<F, Values, E: Expr, A> Operand for Kept<F, Values, (E, A)> {
    type Value = Option<E::Item>;
}
