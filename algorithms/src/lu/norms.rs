//! The norms of rows and of matrices.

use skel::prelude::*;

use crate::Result;
use crate::reductions::add;

#[skeleton(map)]
pub fn magnitude<T: Real>(value: T) -> T {
    value.abs()
}

/// Unlike a maximum, it keeps a NaN.
#[skeleton(reduce, identity = T::ZERO)]
fn worse<T: Real>(a: T, b: T) -> T {
    if b > a || b.is_nan() { b } else { a }
}

pub fn worst<T: Real>(values: impl Expr<Item = T>) -> Result<T> {
    Ok(worse::reduce(values)?)
}

pub fn largest_row_sum<T: Real>(matrix: &Matrix<T>) -> Result<T> {
    worst(&add::reduce_rows(magnitude::map(matrix))?)
}

pub fn largest_in_each_row<T: Real>(matrix: &Matrix<T>) -> Result<Vector<T>> {
    Ok(worse::reduce_rows(magnitude::map(matrix))?)
}
