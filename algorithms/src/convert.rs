//! The forms in which data goes in and comes out.

use std::ops::Deref;

use skel::prelude::*;

use crate::Result;
use crate::error::invalid;

/// Changes the precision. A kernel has no `f64` unless one of the types is that.
#[device]
pub fn convert<A: Real, B: Real>(value: A) -> B {
    if const { size_of::<A>() == 4 } {
        B::from_f32(value.to_f32())
    } else {
        B::from_f64(value.to_f64())
    }
}

/// A container that the caller has, or one that was made for the call.
pub enum Held<'a, C> {
    Borrowed(&'a C),
    Owned(C),
}

impl<C> Deref for Held<'_, C> {
    type Target = C;

    fn deref(&self) -> &C {
        match self {
            Held::Borrowed(container) => container,
            Held::Owned(container) => container,
        }
    }
}

/// A batch or a series. A slice, an array or a `Vec` gives results in a `Vec`. A `&Vector` is not
/// copied, and gives them in a `Vector`, where they stay on the devices.
///
/// ```
/// let ctx = skel::Context::new()?;
/// let lu = skel_algorithms::lu::Lu::new(&ctx, [[2.0]])?;
/// let on_the_host: Vec<f64> = lu.solve(&[6.0])?;
/// let on_the_devices: skel::Vector<f64> = lu.solve(&ctx.vector(vec![6.0]))?;
/// # skel_algorithms::Result::Ok(())
/// ```
pub trait Input<T: Element> {
    /// What holds the results.
    type Output<U: Element>;
    #[doc(hidden)]
    fn hold(&self, context: &Context) -> Held<'_, Vector<T>>;
    #[doc(hidden)]
    fn output<U: Element>(results: Vector<U>) -> Result<Self::Output<U>>;
}

impl<T: Element> Input<T> for &Vector<T> {
    type Output<U: Element> = Vector<U>;

    fn hold(&self, _: &Context) -> Held<'_, Vector<T>> {
        Held::Borrowed(self)
    }

    fn output<U: Element>(results: Vector<U>) -> Result<Vector<U>> {
        Ok(results)
    }
}

/// A matrix: a `&Matrix`, or rows as arrays or `Vec`s. With the features of those names, also a
/// reference to an `ndarray` or a `nalgebra` matrix.
///
/// ```
/// use skel_algorithms::lu::Lu;
/// let ctx = skel::Context::new()?;
/// let (rows, matrix) = (vec![vec![2.0]], ctx.matrix(1, 1, vec![2.0])?);
/// assert_eq!(Lu::new(&ctx, &rows)?.determinant(), Lu::new(&ctx, &matrix)?.determinant());
/// # skel_algorithms::Result::Ok(())
/// ```
pub trait ToMatrix<T: Element> {
    #[doc(hidden)]
    fn hold_matrix(&self, context: &Context) -> Result<Held<'_, Matrix<T>>>;
}

impl<T: Element> ToMatrix<T> for &Matrix<T> {
    fn hold_matrix(&self, _: &Context) -> Result<Held<'_, Matrix<T>>> {
        Ok(Held::Borrowed(self))
    }
}

fn from_rows<T: Element>(context: &Context, rows: &[impl AsRef<[T]>]) -> Result<Matrix<T>> {
    let columns = rows.first().map_or(0, |row| row.as_ref().len());
    if let Some(row) = rows.iter().position(|row| row.as_ref().len() != columns) {
        return invalid(format!(
            "row {row} has {} entries, but row 0 has {columns}",
            rows[row].as_ref().len()
        ));
    }
    Ok(context.matrix(
        rows.len(),
        columns,
        rows.iter().flat_map(AsRef::as_ref).copied().collect(),
    )?)
}

macro_rules! on_the_host {
    ($([$($generics:tt)*] $list:ty, $rows:ty;)*) => {$(
        impl<T: Element, $($generics)*> Input<T> for $list {
            type Output<U: Element> = Vec<U>;

            fn hold(&self, context: &Context) -> Held<'_, Vector<T>> {
                Held::Owned(context.vector(self.to_vec()))
            }

            fn output<U: Element>(results: Vector<U>) -> Result<Vec<U>> {
                Ok(results.into_vec()?)
            }
        }

        impl<T: Element, R: AsRef<[T]>, $($generics)*> ToMatrix<T> for $rows {
            fn hold_matrix(&self, context: &Context) -> Result<Held<'_, Matrix<T>>> {
                from_rows(context, &self[..]).map(Held::Owned)
            }
        }
    )*};
}

on_the_host! {
    [] &[T], &[R];
    [] &Vec<T>, &Vec<R>;
    [const N: usize] &[T; N], &[R; N];
    [const N: usize] [T; N], [R; N];
}

/// What a [`Matrix`] can be copied to: rows in `Vec`s, and with the features of those names an
/// `ndarray::Array2` or a `nalgebra::DMatrix`.
///
/// ```
/// use skel_algorithms::FromMatrix;
/// let m = skel::Context::new()?.matrix(2, 1, vec![3, 4])?;
/// assert_eq!(Vec::from_matrix(&m)?, [[3], [4]]);
/// # skel_algorithms::Result::Ok(())
/// ```
pub trait FromMatrix<T>: Sized {
    /// Copies it.
    ///
    /// # Errors
    ///
    /// If a transfer fails.
    fn from_matrix(matrix: &Matrix<T>) -> Result<Self>;
}

impl<T: Element> FromMatrix<T> for Vec<Vec<T>> {
    fn from_matrix(matrix: &Matrix<T>) -> Result<Self> {
        let (values, columns) = (matrix.as_slice()?, matrix.columns());
        Ok((0..matrix.rows()).map(|row| values[row * columns..][..columns].to_vec()).collect())
    }
}

#[cfg(feature = "ndarray")]
mod with_ndarray {
    use ndarray::{Array2, ArrayBase, Data, Ix1, Ix2};

    use super::{Context, Element, FromMatrix, Held, Input, Matrix, Result, ToMatrix, Vector};

    impl<T: Element, S: Data<Elem = T>> Input<T> for &ArrayBase<S, Ix1> {
        type Output<U: Element> = ndarray::Array1<U>;

        fn hold(&self, context: &Context) -> Held<'_, Vector<T>> {
            Held::Owned(context.vector(self.to_vec()))
        }

        fn output<U: Element>(results: Vector<U>) -> Result<Self::Output<U>> {
            Ok(results.into_vec()?.into())
        }
    }

    impl<T: Element, S: Data<Elem = T>> ToMatrix<T> for &ArrayBase<S, Ix2> {
        fn hold_matrix(&self, context: &Context) -> Result<Held<'_, Matrix<T>>> {
            Ok(Held::Owned(context.matrix(
                self.nrows(),
                self.ncols(),
                self.iter().copied().collect(),
            )?))
        }
    }

    impl<T: Element> FromMatrix<T> for Array2<T> {
        fn from_matrix(matrix: &Matrix<T>) -> Result<Self> {
            let (values, columns) = (matrix.as_slice()?, matrix.columns());
            Ok(Array2::from_shape_fn((matrix.rows(), columns), |(row, column)| {
                values[row * columns + column]
            }))
        }
    }
}

#[cfg(feature = "nalgebra")]
mod with_nalgebra {
    use nalgebra::{DMatrix, DVector, Dim, RawStorage, Scalar};

    use super::{Context, Element, FromMatrix, Held, Input, Matrix, Result, ToMatrix, Vector};

    impl<T: Element + Scalar> Input<T> for &DVector<T> {
        type Output<U: Element> = DVector<U>;

        fn hold(&self, context: &Context) -> Held<'_, Vector<T>> {
            Held::Owned(context.vector(self.as_slice().to_vec()))
        }

        fn output<U: Element>(results: Vector<U>) -> Result<DVector<U>> {
            let rows = nalgebra::Dyn(results.len());
            Ok(DVector::from_data(nalgebra::VecStorage::new(
                rows,
                nalgebra::U1,
                results.into_vec()?,
            )))
        }
    }

    impl<T: Element, R: Dim, C: Dim, S: RawStorage<T, R, C>> ToMatrix<T>
        for &nalgebra::Matrix<T, R, C, S>
    {
        fn hold_matrix(&self, context: &Context) -> Result<Held<'_, Matrix<T>>> {
            let by_columns =
                context.matrix(self.ncols(), self.nrows(), self.iter().copied().collect())?;
            Ok(Held::Owned(by_columns.transpose()?))
        }
    }

    impl<T: Element + Scalar> FromMatrix<T> for DMatrix<T> {
        fn from_matrix(matrix: &Matrix<T>) -> Result<Self> {
            Ok(DMatrix::from_row_slice(matrix.rows(), matrix.columns(), matrix.as_slice()?))
        }
    }
}
