//! The two-dimensional container.

use std::ops::RangeBounds;

use super::target::Target;
use super::vector::Vector;
use super::view::{View, ViewMut};
use crate::storage::{Extent, Window};
use crate::{Context, Distribution, Element, Error, Result};

/// Rows of elements. Like a [`Vector`], it moves only when it must; devices hold blocks of rows.
///
/// ```
/// let m = skel::Context::new()?.matrix(2, 3, vec![1, 2, 3, 4, 5, 6])?;
/// assert_eq!(m.transpose()?.as_slice()?, [1, 4, 2, 5, 3, 6]);
/// # skel::Result::Ok(())
/// ```
pub struct Matrix<T>(pub(crate) Vector<T>);

impl<T: Element> Vector<T> {
    /// The elements as the rows of a matrix, without a copy.
    ///
    /// ```
    /// let x = skel::Context::new()?.vector(vec![7, 8, 9]);
    /// assert_eq!(x.into_matrix(1, 3)?.columns(), 3);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless there are `rows * columns` of them.
    pub fn into_matrix(mut self, rows: usize, columns: usize) -> Result<Matrix<T>> {
        if rows.checked_mul(columns) != Some(self.len()) {
            let reason =
                format!("a matrix of {rows} × {columns} cannot be made of {} elements", self.len());
            return Err(Error::InvalidArgument { reason });
        }
        self.storage.extent = Extent::Grid(rows, columns);
        Ok(Matrix(self))
    }
}

impl<T: Element> Matrix<T> {
    #[inline]
    pub(crate) fn window(&self) -> Window<'_> {
        self.0.window()
    }

    /// The number of rows.
    ///
    /// See [the example](Context::matrix).
    pub fn rows(&self) -> usize {
        self.0.storage.extent.rows_and_columns().0
    }

    /// The number of columns.
    ///
    /// See [the example](Context::matrix).
    pub fn columns(&self) -> usize {
        self.0.storage.extent.columns()
    }

    /// The context that it belongs to.
    ///
    /// ```
    /// let m = skel::Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// let row = m.context().vector(vec![0; m.columns()]);
    /// # skel::Result::Ok(())
    /// ```
    pub fn context(&self) -> &Context {
        self.0.context()
    }

    /// One element. No other is downloaded.
    ///
    /// ```
    /// let m = skel::Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// assert!(m.get(1, 0)? == 3 && m.get(0, 2).is_err());
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the row or the column is out of range, or a transfer fails.
    pub fn get(&self, row: usize, column: usize) -> Result<T> {
        self.0.get_at([row, column], [self.rows(), self.columns()])
    }

    /// As [`Vector::as_slice`], row after row.
    ///
    /// ```
    /// let m = skel::Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// assert_eq!(m.as_slice()?[m.columns()..], [3, 4]);
    /// # skel::Result::Ok(())
    /// ```
    pub fn as_slice(&self) -> Result<&[T]> {
        self.0.as_slice()
    }

    /// As [`Vector::as_mut_slice`], row after row.
    ///
    /// ```
    /// let mut m = skel::Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// m.as_mut_slice()?[2..].fill(0);
    /// assert_eq!(m.as_slice()?, [1, 2, 0, 0]);
    /// # skel::Result::Ok(())
    /// ```
    pub fn as_mut_slice(&mut self) -> Result<&mut [T]> {
        self.0.as_mut_slice()
    }

    /// As [`Vector::to_vec`], row after row.
    ///
    /// ```
    /// let m = skel::Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// assert_eq!(m.to_vec()?, vec![1, 2, 3, 4]);
    /// # skel::Result::Ok(())
    /// ```
    pub fn to_vec(&self) -> Result<Vec<T>> {
        self.0.to_vec()
    }

    /// As [`Vector::into_vec`], row after row.
    ///
    /// ```
    /// let m = skel::Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// assert_eq!(m.into_vec()?, vec![1, 2, 3, 4]);
    /// # skel::Result::Ok(())
    /// ```
    pub fn into_vec(self) -> Result<Vec<T>> {
        self.0.into_vec()
    }

    /// As [`Vector::distribute`].
    ///
    /// See [the example](Distribution).
    pub fn distribute(&mut self, distribution: Distribution) -> Result<()> {
        self.0.distribute(distribution)
    }

    /// The same elements, row after row, in rows of another length. Nothing is copied.
    ///
    /// ```
    /// let m = skel::Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// assert_eq!(m.reshape(4, 1)?.rows(), 4);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless there are `rows * columns` of them.
    pub fn reshape(self, rows: usize, columns: usize) -> Result<Matrix<T>> {
        self.0.into_matrix(rows, columns)
    }

    /// The elements, row after row, without a copy.
    ///
    /// ```
    /// let m = skel::Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// assert_eq!(m.into_vector().len(), 4);
    /// # skel::Result::Ok(())
    /// ```
    pub fn into_vector(mut self) -> Vector<T> {
        self.0.storage.extent = Extent::Line(self.0.len());
        self.0
    }

    /// A block, without a copy.
    ///
    /// See [the example](View).
    ///
    /// # Errors
    ///
    /// If the block does not lie within the matrix.
    pub fn view(
        &self,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Result<View<'_, T, (usize, usize)>> {
        self.window().block(rows, columns).map(View::new)
    }

    /// A block for writing, without a copy.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let mut m = Context::new()?.matrix(2, 2, vec![1, 2, 3, 4])?;
    /// let zeros = m.context().matrix(2, 1, vec![0, 0])?;
    /// (&zeros).eval_into(&mut m.view_mut(.., 1..)?)?;
    /// assert_eq!(m.as_slice()?, [1, 0, 3, 0]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the block does not lie within the matrix.
    pub fn view_mut(
        &mut self,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Result<ViewMut<'_, T, (usize, usize)>> {
        self.view(rows, columns).map(ViewMut)
    }
}

// SAFETY: as for the vector that it is.
unsafe impl<T: Element> Target for Matrix<T> {
    type Item = T;

    fn target(&mut self) -> Window<'_> {
        self.window()
    }
}
