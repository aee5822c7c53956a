//! The Cholesky factorisation.

use super::SMatrix;
use crate::{Element, Real, device, math};

/// A symmetric, positive definite matrix A, as LLᵀ.
///
/// ```
/// use skel::linalg::{SMatrix, SVector};
/// let factors = SMatrix::from_rows([[4.0, 2.0], [2.0, 2.0]]).cholesky().unwrap();
/// assert_eq!(factors.solve(SVector::new([8.0, 6.0])), SVector::new([1.0, 2.0]));
/// ```
#[derive(Clone, Copy, Debug, Element)]
pub struct Cholesky<T, const N: usize> {
    lower: SMatrix<T, N, N>,
}

#[device]
impl<T: Real, const N: usize> SMatrix<T, N, N> {
    /// Factors a symmetric matrix, of which only the lower triangle is read. Gives `None` unless
    /// it is finite and positive definite.
    ///
    /// See [the example](Cholesky).
    #[dispatch_fma]
    pub fn cholesky(self) -> Option<Cholesky<T, N>> {
        let (mut lower, mut is_definite) = (Self::ZERO, true);
        for j in 0..N {
            for i in j..N {
                let mut rest = self.rows[i][j];
                for k in 0..j {
                    rest = lower.rows[i][k].mul_add(-lower.rows[j][k], rest);
                }
                is_definite &= i != j || rest > T::ZERO && rest.is_finite();
                lower.rows[i][j] = if i == j { rest.sqrt() } else { rest / lower.rows[j][j] };
            }
        }
        is_definite.then_some(Cholesky { lower })
    }
}

#[device]
impl<T: Real, const N: usize> Cholesky<T, N> {
    /// L, which is lower triangular.
    ///
    /// ```
    /// let factors = skel::linalg::SMatrix::from_diagonal([4.0, 9.0]).cholesky().unwrap();
    /// assert_eq!(factors.lower().to_rows(), [[2.0, 0.0], [0.0, 3.0]]);
    /// ```
    pub fn lower(self) -> SMatrix<T, N, N> {
        self.lower
    }

    /// The X for which AX = B.
    ///
    /// See [the example](Cholesky).
    #[dispatch_fma]
    pub fn solve<const C: usize>(self, b: SMatrix<T, N, C>) -> SMatrix<T, N, C> {
        let (lower, mut x) = (self.lower.rows, b.rows);
        for i in 0..N {
            for k in 0..i {
                x[i] = subtract_scaled(x[i], lower[i][k], x[k]);
            }
            x[i] = x[i].map(|entry| entry / lower[i][i]);
        }
        for i in (0..N).rev() {
            for k in i + 1..N {
                x[i] = subtract_scaled(x[i], lower[k][i], x[k]);
            }
            x[i] = x[i].map(|entry| entry / lower[i][i]);
        }
        SMatrix::from_rows(x)
    }

    /// The natural logarithm of A's determinant, which does not overflow.
    ///
    /// ```
    /// let factors = skel::linalg::SMatrix::from_diagonal([4.0, 9.0]).cholesky().unwrap();
    /// assert!((factors.ln_determinant() - 36_f64.ln()).abs() < 1e-14);
    /// ```
    pub fn ln_determinant(self) -> T {
        T::from_f32(2.0) * (0..N).map(|i| math::ln(self.lower.rows[i][i])).sum::<T>()
    }
}

#[device]
fn subtract_scaled<T: Real, const C: usize>(row: [T; C], factor: T, other: [T; C]) -> [T; C] {
    std::array::from_fn(|j| other[j].mul_add(-factor, row[j]))
}
