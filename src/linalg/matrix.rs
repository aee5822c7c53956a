//! The matrix type, and its methods.

use std::array;

use crate::{Element, Real, device};

/// A matrix of `R` rows and `C` columns. Index it with `(row, column)`.
///
/// ```
/// let m = skel::linalg::SMatrix::from_rows([[1.0, 2.0], [3.0, 4.0]]);
/// assert_eq!((m * m.transpose())[(1, 0)], 11.0);
/// ```
#[device]
#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct SMatrix<T, const R: usize, const C: usize> {
    pub(super) rows: [[T; C]; R],
}

/// A column of `N` numbers. Index it with one number.
///
/// ```
/// assert_eq!(skel::linalg::SVector::new([3.0, 4.0]).norm(), 5.0);
/// ```
pub type SVector<T, const N: usize> = SMatrix<T, N, 1>;

#[device]
impl<T: Real, const R: usize, const C: usize> SMatrix<T, R, C> {
    /// All zeros.
    pub const ZERO: Self = SMatrix { rows: [[T::ZERO; C]; R] };

    /// The matrix with these rows.
    pub const fn from_rows(rows: [[T; C]; R]) -> Self {
        SMatrix { rows }
    }

    /// The matrix with what `entry` gives for each row and column.
    pub fn from_fn(mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut matrix = Self::ZERO;
        for i in 0..R {
            for j in 0..C {
                matrix.rows[i][j] = entry(i, j);
            }
        }
        matrix
    }

    /// The rows.
    pub fn to_rows(self) -> [[T; C]; R] {
        self.rows
    }

    /// The matrix with rows and columns swapped.
    pub fn transpose(self) -> SMatrix<T, C, R> {
        SMatrix::from_fn(|i, j| self.rows[j][i])
    }
}

#[device]
impl<T: Real, const N: usize> SMatrix<T, N, N> {
    /// Ones on the diagonal, and zeros elsewhere.
    pub fn identity() -> Self {
        Self::from_diagonal([T::ONE; N])
    }

    /// These numbers on the diagonal, and zeros elsewhere.
    pub fn from_diagonal(diagonal: [T; N]) -> Self {
        Self::from_fn(|i, j| if i == j { diagonal[i] } else { T::ZERO })
    }
}

#[device]
impl<T: Real, const N: usize> SVector<T, N> {
    /// The vector with these entries.
    pub fn new(entries: [T; N]) -> Self {
        Self::from_fn(|i, _| entries[i])
    }

    /// The entries.
    pub fn to_array(self) -> [T; N] {
        array::from_fn(|i| self.rows[i][0])
    }

    /// The scalar product.
    pub fn dot(self, other: Self) -> T {
        (self.transpose() * other).rows[0][0]
    }

    /// The Euclidean length.
    pub fn norm(self) -> T {
        self.dot(self).sqrt()
    }
}

#[device]
impl<T: Real> SVector<T, 3> {
    /// The vector product.
    pub fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.to_array(), other.to_array());
        Self::new([b * z - c * y, c * x - a * z, a * y - b * x])
    }
}

impl<T: Real, const R: usize, const C: usize> Default for SMatrix<T, R, C> {
    fn default() -> Self {
        Self::ZERO
    }
}
