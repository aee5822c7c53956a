//! Triangular systems, halved until substitution is cheap. The rest is a matrix product.

use skel::prelude::*;
use skel::{View, ViewMut};

use crate::Result;

/// The narrowest output of which a product still fills its vectors.
const BLOCK_BYTES: usize = 256;

#[skeleton(matrix_product, identity = T::ZERO)]
pub fn subtract_product<T: Real>(total: T, a: T, b: T) -> T {
    (-a).mul_add(b, total)
}

#[device]
pub fn subtract_scaled<T: Real>(target: &mut [T], factor: T, other: &[T]) {
    for (entry, &term) in target.iter_mut().zip(other) {
        *entry = subtract_product(*entry, factor, term);
    }
}

/// Which half of a square matrix counts.
#[derive(Clone, Copy, Element)]
pub struct Triangle {
    pub is_upper: bool,
    /// Whether its diagonal is taken for ones.
    pub is_unit: bool,
}

#[skeleton(segments)]
fn substitute<T: Real>(x: &mut [T], square: &[T], triangle: Triangle) {
    let len = x.len();
    for step in 0..len {
        let k = if triangle.is_upper { step } else { len - 1 - step };
        let row = &square[k * len..(k + 1) * len];
        let known = if triangle.is_unit { x[k] } else { x[k] / row[k] };
        x[k] = known;
        let (from, to) = if triangle.is_upper { (k + 1, len) } else { (0, k) };
        subtract_scaled(&mut x[from..to], known, &row[from..to]);
    }
}

impl Triangle {
    /// Replaces each row b by the x for which x · triangle = b.
    pub fn solve<T: Real>(
        self,
        mut rows: ViewMut<T, (usize, usize)>,
        square: View<T, (usize, usize)>,
    ) -> Result<()> {
        if square.rows() * size_of::<T>() <= BLOCK_BYTES {
            return Ok(substitute::segments(&mut rows, &square.eval()?, self)?);
        }
        let half = square.rows().next_power_of_two() / 2;
        let (left, right) = rows.split_at_column(half)?;
        let (left, right) = ((left, 0..half), (right, half..square.rows()));
        let ((mut first, early), (mut second, late)) =
            if self.is_upper { (left, right) } else { (right, left) };
        self.solve(first.view_mut(.., ..)?, square.view(early.clone(), early.clone())?)?;
        subtract_product::matrix_product_onto(
            &mut second,
            first.view(.., ..)?,
            square.view(early, late.clone())?,
        )?;
        self.solve(second, square.view(late.clone(), late)?)
    }
}
