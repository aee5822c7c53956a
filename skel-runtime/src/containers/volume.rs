//! The three-dimensional container, and its views.

use std::ops::RangeBounds;

use super::target::Target;
use super::vector::Vector;
use super::view::{View, ViewMut};
use crate::storage::{Extent, Window};
use crate::{Context, Distribution, Element, Error, Result};

type Space = (usize, usize, usize);

/// A grid in three dimensions: planes of rows of elements. Like a [`Vector`], it moves only when it
/// must; devices hold blocks of planes.
///
/// ```
/// use skel::prelude::*;
/// let mut v = Context::new()?.volume(2, 2, 2, vec![1, 2, 3, 4, 5, 6, 7, 8])?;
/// assert_eq!((v.planes(), v.rows(), v.columns()), (2, 2, 2));
/// assert_eq!(v.view(.., 1.., ..)?.to_vec()?, [3, 4, 7, 8]);
/// v.view_mut(.., .., ..1)?.fill(0)?;
/// assert_eq!(v.as_slice()?, [0, 2, 0, 4, 0, 6, 0, 8]);
/// # skel::Result::Ok(())
/// ```
pub struct Volume<T>(pub(crate) Vector<T>);

impl Context {
    /// Takes over the elements, plane after plane, as [`vector`](Self::vector) does.
    ///
    /// See [the example](Volume).
    ///
    /// # Errors
    ///
    /// Unless there are `planes * rows * columns` of them.
    pub fn volume<T: Element>(
        &self,
        planes: usize,
        rows: usize,
        columns: usize,
        elements: Vec<T>,
    ) -> Result<Volume<T>> {
        self.vector(elements).into_volume(planes, rows, columns)
    }
}

impl<T: Element> Vector<T> {
    /// The elements as the planes of a volume, without a copy.
    ///
    /// ```
    /// use skel::prelude::*;
    /// assert_eq!(Context::new()?.vector(vec![7, 8, 9]).into_volume(1, 3, 1)?.rows(), 3);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless there are `planes * rows * columns` of them.
    pub fn into_volume(mut self, planes: usize, rows: usize, columns: usize) -> Result<Volume<T>> {
        let extent = Extent::Volume(planes, rows, columns);
        if !extent.fits() || extent.count() != self.len() {
            let reason =
                format!("a volume of {} cannot be made of {} elements", extent.sizes(), self.len());
            return Err(Error::InvalidArgument { reason });
        }
        self.storage.extent = extent;
        Ok(Volume(self))
    }
}

impl<T: Element> Volume<T> {
    #[inline]
    pub(crate) fn window(&self) -> Window<'_> {
        self.0.window()
    }

    /// The number of planes.
    ///
    /// See [the example](Volume).
    pub fn planes(&self) -> usize {
        self.window().extent.slabs_and_rows().0
    }

    /// The number of rows in each plane.
    ///
    /// See [the example](Volume).
    pub fn rows(&self) -> usize {
        self.window().extent.slabs_and_rows().1
    }

    /// The number of columns.
    ///
    /// See [the example](Volume).
    pub fn columns(&self) -> usize {
        self.window().extent.columns()
    }

    /// As [`Matrix::context`](crate::Matrix::context).
    ///
    /// See [the example](crate::Matrix::context).
    pub fn context(&self) -> &Context {
        self.0.context()
    }

    /// As [`Matrix::get`](crate::Matrix::get).
    ///
    /// See [the example](crate::Matrix::get).
    pub fn get(&self, plane: usize, row: usize, column: usize) -> Result<T> {
        self.0.get_at([plane, row, column], [self.planes(), self.rows(), self.columns()])
    }

    /// As [`Matrix::as_slice`](crate::Matrix::as_slice), plane after plane.
    ///
    /// See [the example](crate::Matrix::as_slice).
    pub fn as_slice(&self) -> Result<&[T]> {
        self.0.as_slice()
    }

    /// As [`Matrix::as_mut_slice`](crate::Matrix::as_mut_slice), plane after plane.
    ///
    /// See [the example](crate::Matrix::as_mut_slice).
    pub fn as_mut_slice(&mut self) -> Result<&mut [T]> {
        self.0.as_mut_slice()
    }

    /// As [`Matrix::to_vec`](crate::Matrix::to_vec), plane after plane.
    ///
    /// See [the example](crate::Matrix::to_vec).
    pub fn to_vec(&self) -> Result<Vec<T>> {
        self.0.to_vec()
    }

    /// As [`Matrix::into_vec`](crate::Matrix::into_vec), plane after plane.
    ///
    /// See [the example](crate::Matrix::into_vec).
    pub fn into_vec(self) -> Result<Vec<T>> {
        self.0.into_vec()
    }

    /// As [`Matrix::into_vector`](crate::Matrix::into_vector), plane after plane.
    ///
    /// See [the example](crate::Matrix::into_vector).
    pub fn into_vector(mut self) -> Vector<T> {
        self.0.storage.extent = Extent::Line(self.0.len());
        self.0
    }

    /// As [`Matrix::distribute`](crate::Matrix::distribute).
    ///
    /// See [the example](crate::Matrix::distribute).
    pub fn distribute(&mut self, distribution: Distribution) -> Result<()> {
        self.0.distribute(distribution)
    }

    /// A block, without a copy.
    ///
    /// See [the example](Volume).
    ///
    /// # Errors
    ///
    /// If the block does not lie within the volume.
    pub fn view(
        &self,
        planes: impl RangeBounds<usize>,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Result<View<'_, T, Space>> {
        self.window().block_in_volume(planes, rows, columns).map(View::new)
    }

    /// As [`view`](Self::view), for writing.
    ///
    /// See [the example](Volume).
    pub fn view_mut(
        &mut self,
        planes: impl RangeBounds<usize>,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Result<ViewMut<'_, T, Space>> {
        self.view(planes, rows, columns).map(ViewMut)
    }
}

// SAFETY: as for the vector that it is.
unsafe impl<T: Element> Target for Volume<T> {
    type Item = T;

    fn target(&mut self) -> Window<'_> {
        self.window()
    }
}

impl<'a, T> View<'a, T, Space> {
    /// The number of planes.
    ///
    /// See [the example](Volume).
    pub fn planes(&self) -> usize {
        self.window().extent.slabs_and_rows().0
    }

    /// The number of rows in each plane.
    ///
    /// See [the example](Volume).
    pub fn rows(&self) -> usize {
        self.window().extent.slabs_and_rows().1
    }

    /// The number of columns.
    ///
    /// See [the example](Volume).
    pub fn columns(&self) -> usize {
        self.window().extent.columns()
    }

    /// A block of this view; an error unless it lies within it.
    ///
    /// See [the example](Volume).
    pub fn view(
        &self,
        planes: impl RangeBounds<usize>,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Result<View<'a, T, Space>> {
        self.window().block_in_volume(planes, rows, columns).map(View::new)
    }
}

impl<T> ViewMut<'_, T, Space> {
    /// The number of planes.
    ///
    /// See [the example](Volume).
    pub fn planes(&self) -> usize {
        self.window().extent.slabs_and_rows().0
    }

    /// The number of rows in each plane.
    ///
    /// See [the example](Volume).
    pub fn rows(&self) -> usize {
        self.window().extent.slabs_and_rows().1
    }

    /// The number of columns.
    ///
    /// See [the example](Volume).
    pub fn columns(&self) -> usize {
        self.window().extent.columns()
    }

    /// A block of this view, to read; an error unless it lies within it.
    ///
    /// See [the example](Volume).
    pub fn view(
        &self,
        planes: impl RangeBounds<usize>,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Result<View<'_, T, Space>> {
        self.0.view(planes, rows, columns)
    }

    /// A block of this view, to write; an error unless it lies within it.
    ///
    /// See [the example](Volume).
    pub fn view_mut(
        &mut self,
        planes: impl RangeBounds<usize>,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Result<ViewMut<'_, T, Space>> {
        self.0.view(planes, rows, columns).map(ViewMut)
    }

    /// The planes before `plane`, and the others; an error if it is past the end.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let mut v = Context::new()?.volume(2, 1, 2, vec![1, 2, 3, 4])?;
    /// let (front, mut back) = v.view_mut(.., .., ..)?.split_at_plane(1)?;
    /// back.copy_from(&front)?;
    /// assert_eq!(v.as_slice()?, [1, 2, 1, 2]);
    /// # skel::Result::Ok(())
    /// ```
    pub fn split_at_plane(self, plane: usize) -> Result<(Self, Self)> {
        Ok((ViewMut(self.0.view(..plane, .., ..)?), ViewMut(self.0.view(plane.., .., ..)?)))
    }
}
