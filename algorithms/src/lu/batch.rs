//! Many small systems, one for each thread.

use skel::linalg::{SMatrix, SVector};
use skel::prelude::*;

use crate::{Checked, Fault, Input, Part, Problem, Result, Task};

/// A processor hands a stored row straight to the next load only within a cache line.
#[derive(Clone, Copy, Element)]
#[repr(align(64))]
struct Aligned<T>(T);

#[device]
fn larger<T: Real>(a: (usize, T), b: (usize, T)) -> (usize, T) {
    if b.1.abs() > a.1.abs() { b } else { a }
}

/// Solves one small system by Gaussian elimination with partial pivoting. Device code can call
/// it, and `solve_small::zip` runs it on expressions.
///
/// See [the example](Checked).
#[skeleton(zip)]
pub fn solve_small<T: Real, const N: usize>(
    a: SMatrix<T, N, N>,
    b: SVector<T, N>,
) -> Checked<SVector<T, N>> {
    let (mut aligned, mut x) = (Aligned(a.to_rows()), b.to_array());
    let (rows, mut sizes, mut inverses) = (&mut aligned.0, [T::ZERO; N], [T::ZERO; N]);
    let mut pivot = (0, T::ZERO);
    for (i, row) in rows.iter().enumerate() {
        sizes = std::array::from_fn(|j| sizes[j] + row[j].abs());
        pivot = larger(pivot, (i, row[0]));
    }
    for k in 0..N {
        let (place, inverse, next) = (pivot.0 % N, T::ONE / pivot.1, (k + 1) % N);
        let (pivot_row, side) = (rows[place], x[place]);
        pivot = (next, T::ZERO);
        for i in k + 1..N {
            // A swap would store to a place that is known late, and hold up all loads after it.
            let from = if i == place { k } else { i };
            let factor = -rows[from][k] * inverse;
            pivot = larger(pivot, (i, factor.mul_add(pivot_row[next], rows[from][next])));
            rows[i] = std::array::from_fn(|j| factor.mul_add(pivot_row[j], rows[from][j]));
            x[i] = factor.mul_add(side, x[from]);
        }
        (rows[k], x[k], inverses[k]) = (pivot_row, side, inverse);
    }
    let mut is_sound = true;
    for k in (0..N).rev() {
        x[k] *= inverses[k];
        for i in 0..k {
            x[i] = (-rows[i][k]).mul_add(x[k], x[i]);
        }
        is_sound &= x[k].is_finite() & is_regular(inverses[k], sizes[k]);
    }
    Checked::new(
        SVector::new(x),
        if is_sound { None } else { Some(diagnose(a, b, inverses, sizes)) },
    )
}

/// Whether a pivot exceeds the rounding error of its column, whose 1-norm is given.
#[device]
fn is_regular<T: Real>(inverse: T, size: T) -> bool {
    (inverse * size).abs() * (T::from_f32(4.0) * T::EPSILON) < T::ONE
}

#[device]
#[inline(never)]
fn diagnose<T: Real, const N: usize>(
    a: SMatrix<T, N, N>,
    b: SVector<T, N>,
    inverses: [T; N],
    sizes: [T; N],
) -> Fault {
    let row = (0..N).position(|i| !b[i].is_finite() || (0..N).any(|j| !a[(i, j)].is_finite()));
    match (row, (0..N).position(|k| !is_regular(inverses[k], sizes[k]))) {
        (None, Some(column)) => Fault::new(Problem::Singular, Part::Column, column),
        _ => Fault::new(Problem::NotFinite, Part::Row, row.unwrap_or(0)),
    }
}

/// Solves each system Ax = b. One that is singular or not finite gets a fault, and spoils no other.
///
/// ```
/// use skel::linalg::{SMatrix, SVector};
///
/// let matrices = [SMatrix::identity() * 2.0, SMatrix::ZERO];
/// let sides = [SVector::new([2.0, 6.0]); 2];
/// let x = skel_algorithms::lu::solve_batch(&skel::Context::new()?, matrices, sides)?;
/// assert_eq!((x[0].ok(), x[1].ok()), (Some(SVector::new([1.0, 3.0])), None));
/// # skel_algorithms::Result::Ok(())
/// ```
///
/// # Errors
///
/// If there are more matrices than right-hand sides, or fewer.
pub fn solve_batch<'a, T: Real, const N: usize, A: Input<SMatrix<T, N, N>>>(
    task: impl Into<Task<'a>>,
    matrices: A,
    sides: impl Input<SVector<T, N>>,
) -> Result<A::Output<Checked<SVector<T, N>>>> {
    let task = task.into();
    let (a, b) = (matrices.hold(task.context), sides.hold(task.context));
    if a.len() != b.len() {
        return crate::error::invalid(format!(
            "there are {} matrices and {} right-hand sides",
            a.len(),
            b.len()
        ));
    }
    A::output(
        task.batch(a.len(), |range| {
            solve_small::zip(a.view(range.clone())?, b.view(range)?).eval()
        })?,
    )
}
