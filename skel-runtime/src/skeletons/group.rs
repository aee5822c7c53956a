//! Groups values by their keys, and reduces each group.

use skel_macros::skeleton;

use super::rows::reduce_segments;
use super::sort::sort_pairs;
use super::tuples::{first, second};
use crate::offsets::Offsets;
use crate::operand::{Arguments, Function};
use crate::{Element, Expr, Key, Ragged, Result, Vector};

/// The end counts as a start.
#[skeleton(filter)]
fn starts_a_group<K: Key, T: Element>(index: usize, sorted: &[(K, T)]) -> bool {
    index == 0
        || index == sorted.len()
        || sorted[index - 1].0.sort_key() != sorted[index].0.sort_key()
}

pub fn grouped_by_key<K: Key, E: Expr>(
    values: E,
    keys: impl Expr<Item = K>,
) -> Result<(Vector<K>, Ragged<E::Item>)> {
    let sorted = sort_pairs(keys, values)?;
    let offsets =
        Offsets::new(starts_a_group::filter(sorted.context().indices(sorted.len() + 1), &sorted)?)?;
    let keys = first::map(sorted.gather(offsets.starts.view(..offsets.count())?)).eval()?;
    Ok((keys, Ragged { values: second::map(&sorted).eval()?, offsets }))
}

#[doc(hidden)]
pub fn reduce_by_key<
    F: Function<(E::Item, (E::Item, Values)), E::Item>,
    Values,
    E: Expr,
    A: Arguments<Values>,
    K: Key,
>(
    values: E,
    keys: impl Expr<Item = K>,
    arguments: A,
    identity: E::Item,
) -> Result<(Vector<K>, Vector<E::Item>)> {
    let (keys, groups) = grouped_by_key(values, keys)?;
    Ok((keys, reduce_segments::<F, _, _, _>(&groups, arguments, identity)?))
}
