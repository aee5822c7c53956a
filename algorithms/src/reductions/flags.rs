//! Reductions of `bool`.

use skel::prelude::*;

use crate::Result;

#[skeleton(reduce, identity = false)]
fn either(a: bool, b: bool) -> bool {
    a | b
}

#[skeleton(reduce, identity = true)]
fn both(a: bool, b: bool) -> bool {
    a & b
}

#[skeleton(map)]
fn as_count(flag: bool) -> usize {
    flag as usize
}

#[skeleton(reduce, identity = 0)]
fn add_counts(a: usize, b: usize) -> usize {
    a + b
}

/// Whether any is true.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![false, true]);
/// assert!(skel_algorithms::reductions::any(&x)?);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn any(flags: impl Expr<Item = bool>) -> Result<bool> {
    Ok(either::reduce(flags)?)
}

/// Whether all are true.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![false, true]);
/// assert!(!skel_algorithms::reductions::all(&x)?);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn all(flags: impl Expr<Item = bool>) -> Result<bool> {
    Ok(both::reduce(flags)?)
}

/// How many are true.
///
/// ```
/// let x = skel::Context::new()?.vector(vec![true, false, true]);
/// assert_eq!(skel_algorithms::reductions::count(&x)?, 2);
/// # skel_algorithms::Result::Ok(())
/// ```
pub fn count(flags: impl Expr<Item = bool>) -> Result<usize> {
    Ok(add_counts::reduce(as_count::map(flags))?)
}
