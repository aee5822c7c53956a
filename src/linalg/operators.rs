//! Arithmetic and indexing.

use std::ops::{
    Add, AddAssign, Div, DivAssign, Index, IndexMut, Mul, MulAssign, Neg, Sub, SubAssign,
};

use super::{SMatrix, SVector};
use crate::{Real, device};

/// An operator that works entry by entry, and its assigning form.
macro_rules! entrywise {
    ($($name:ident $method:ident $assign:ident $assign_method:ident, $right:ty: $op:tt $pick:ident;)*) => {$(
        #[device]
        impl<T: Real, const R: usize, const C: usize> $name<$right> for SMatrix<T, R, C> {
            type Output = Self;
            fn $method(self, right: $right) -> Self {
                Self::from_fn(|i, j| self.rows[i][j] $op $pick(&right, i, j))
            }
        }

        #[device]
        impl<T: Real, const R: usize, const C: usize> $assign<$right> for SMatrix<T, R, C> {
            fn $assign_method(&mut self, right: $right) {
                *self = *self $op right;
            }
        }
    )*};
}

#[device]
fn entry<T: Real, const R: usize, const C: usize>(
    matrix: &SMatrix<T, R, C>,
    i: usize,
    j: usize,
) -> T {
    matrix.rows[i][j]
}

#[device]
fn scalar<T: Real>(value: &T, _: usize, _: usize) -> T {
    *value
}

entrywise! {
    Add add AddAssign add_assign, SMatrix<T, R, C>: + entry;
    Sub sub SubAssign sub_assign, SMatrix<T, R, C>: - entry;
    Mul mul MulAssign mul_assign, T: * scalar;
    Div div DivAssign div_assign, T: / scalar;
}

macro_rules! scalar_on_the_left {
    ($($real:ident)*) => {$(
        #[device]
        impl<const R: usize, const C: usize> Mul<SMatrix<$real, R, C>> for $real {
            type Output = SMatrix<$real, R, C>;
            fn mul(self, matrix: SMatrix<$real, R, C>) -> Self::Output {
                matrix * self
            }
        }
    )*};
}
scalar_on_the_left!(f32 f64);

#[device]
impl<T: Real, const R: usize, const C: usize> Neg for SMatrix<T, R, C> {
    type Output = Self;
    fn neg(self) -> Self {
        Self::from_fn(|i, j| -self.rows[i][j])
    }
}

/// Each entry is summed in order, with `mul_add`.
#[device]
impl<T: Real, const R: usize, const K: usize, const C: usize> Mul<SMatrix<T, K, C>>
    for SMatrix<T, R, K>
{
    type Output = SMatrix<T, R, C>;
    #[dispatch_fma]
    fn mul(self, right: SMatrix<T, K, C>) -> Self::Output {
        let mut product = SMatrix::<T, R, C>::ZERO;
        for i in 0..R {
            for k in 0..K {
                for j in 0..C {
                    product.rows[i][j] =
                        self.rows[i][k].mul_add(right.rows[k][j], product.rows[i][j]);
                }
            }
        }
        product
    }
}

#[device]
impl<T: Real, const R: usize, const C: usize> Index<(usize, usize)> for SMatrix<T, R, C> {
    type Output = T;
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.rows[row][column]
    }
}

#[device]
impl<T: Real, const R: usize, const C: usize> IndexMut<(usize, usize)> for SMatrix<T, R, C> {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.rows[row][column]
    }
}

#[device]
impl<T: Real, const N: usize> Index<usize> for SVector<T, N> {
    type Output = T;
    fn index(&self, row: usize) -> &T {
        &self.rows[row][0]
    }
}

#[device]
impl<T: Real, const N: usize> IndexMut<usize> for SVector<T, N> {
    fn index_mut(&mut self, row: usize) -> &mut T {
        &mut self.rows[row][0]
    }
}
