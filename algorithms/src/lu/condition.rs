//! Hager's estimate of ‖A⁻¹‖₁, with Higham's extra trial vector.

use skel::prelude::*;

use super::Lu;
use super::norms::{largest_row_sum, magnitude};
use super::triangle::Triangle;
use crate::Result;
use crate::reductions::argmax;

const MOST_ROUNDS: usize = 5;

/// The first row is even, and the second alternates and grows. Each has the given 1-norm.
#[skeleton(map)]
fn first_trials<T: Real>((row, k): (usize, usize), len: usize, norm: T) -> T {
    let ramp = (T::ONE + T::from_usize(k) / T::from_usize(len.max(2) - 1)) / T::from_f32(1.5);
    norm / T::from_usize(len)
        * if row == 0 {
            T::ONE
        } else if k % 2 == 0 {
            ramp
        } else {
            -ramp
        }
}

#[skeleton(map)]
fn along_axis<T: Real>((_, k): (usize, usize), axis: usize, norm: T) -> T {
    if k == axis { norm } else { T::ZERO }
}

#[skeleton(map)]
fn with_sign_of<T: Real>(value: T, size: T) -> T {
    if value < T::ZERO { -size } else { size }
}

#[skeleton(segments)]
fn unswap_entries<T: Real>(x: &mut [T], swaps: &[usize]) {
    for (row, &other) in swaps.iter().enumerate().rev() {
        x.swap(row, other);
    }
}

/// The trials have the norm of A, so that a matrix's scale overflows nothing.
pub fn estimate<T: Real>(lu: &Lu<T>) -> Result<T> {
    if lu.is_empty() {
        return Ok(T::ONE);
    }
    let (ctx, len, upright) = (lu.factors.context(), lu.len(), lu.factors.transpose()?);
    let mut images =
        lu.solve_rows(first_trials::map(ctx.indices_2d(2, len), len, lu.norm).eval()?)?;
    let (mut condition, mut tried) = (largest_row_sum(&images)?, Vec::new());
    while condition.is_finite() && tried.len() < MOST_ROUNDS {
        // The gradient of the image's norm says which axis to try.
        let mut gradient = with_sign_of::map(images.view(..1, ..)?, lu.norm).eval()?;
        for triangle in [
            Triangle { is_upper: true, is_unit: false },
            Triangle { is_upper: false, is_unit: true },
        ] {
            triangle.solve(gradient.view_mut(.., ..)?, upright.view(.., ..)?)?;
        }
        unswap_entries::segments(&mut gradient, &lu.swaps)?;
        let Some((axis, _)) =
            argmax(magnitude::map(&gradient))?.filter(|found| !tried.contains(&found.0))
        else {
            break;
        };
        tried.push(axis);
        images = lu.solve_rows(along_axis::map(ctx.indices_2d(1, len), axis, lu.norm).eval()?)?;
        let found = largest_row_sum(&images)?;
        condition = if found.is_nan() { found } else { condition.max(found) };
    }
    Ok(if condition.is_finite() { condition.recip().min(T::ONE) } else { T::ZERO })
}
