//! The one-dimensional container.

use std::marker::PhantomData;
use std::ops::{Range, RangeBounds};

use super::target::Target;
use super::view::{View, ViewMut};
use crate::storage::{Storage, Window};
use crate::{Context, Distribution, Element, Error, Result};

/// Elements that live on the host, on devices or on both, and move only when they must.
///
/// ```
/// let mut x = skel::Context::new()?.vector(vec![1, 2, 3]);
/// x.as_mut_slice()?[0] = 7;
/// assert_eq!(x.as_slice()?, [7, 2, 3]);
/// assert_eq!(x.into_vec()?, [7, 2, 3]);
/// # skel::Result::Ok(())
/// ```
#[repr(transparent)]
pub struct Vector<T> {
    /// Holds elements of `T`, all of which have been written.
    pub(crate) storage: Storage,
    element: PhantomData<T>,
}

impl<T: Element> Vector<T> {
    pub(crate) fn new(mut storage: Storage) -> Self {
        storage.is_complete = true;
        Vector { storage, element: PhantomData }
    }

    pub(crate) fn from_vec(context: &Context, elements: Vec<T>) -> Self {
        Vector::new(Storage::from_vec(context, elements))
    }

    /// The number of elements.
    ///
    /// ```
    /// let x = skel::Context::new()?.vector(vec![7, 8, 9]);
    /// assert_eq!(x.len(), 3);
    /// # skel::Result::Ok(())
    /// ```
    pub fn len(&self) -> usize {
        self.storage.len
    }

    /// Whether there are no elements.
    ///
    /// ```
    /// assert!(skel::Context::new()?.vector(Vec::<f32>::new()).is_empty());
    /// # skel::Result::Ok(())
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The context that it belongs to.
    ///
    /// ```
    /// let x = skel::Context::new()?.vector(vec![7, 8, 9]);
    /// let beside = x.context().vector(vec![0.5; x.len()]);
    /// # skel::Result::Ok(())
    /// ```
    pub fn context(&self) -> &Context {
        &self.storage.context
    }

    /// Borrows the elements on the host, downloading those that are newer on a device.
    ///
    /// ```
    /// let x = skel::Context::new()?.vector(vec![7, 8, 9]);
    /// assert_eq!(x.as_slice()?, [7, 8, 9]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a transfer fails.
    pub fn as_slice(&self) -> Result<&[T]> {
        self.range(0..self.len())
    }

    /// The range lies within the vector. All ranks call this, each for its own.
    pub(crate) fn range(&self, range: Range<usize>) -> Result<&[T]> {
        // SAFETY: the storage holds elements of `T`.
        unsafe { self.storage.fetch_slice(range) }
    }

    /// One element. No other is downloaded.
    ///
    /// ```
    /// let x = skel::Context::new()?.vector(vec![7, 8, 9]);
    /// assert!(x.get(2)? == 9 && x.get(3).is_err());
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the index is out of range, or a transfer fails.
    pub fn get(&self, index: usize) -> Result<T> {
        if index >= self.len() {
            let reason = format!("there is no element {index} among {}", self.len());
            return Err(Error::InvalidArgument { reason });
        }
        // SAFETY: the storage holds elements of `T`.
        unsafe { self.storage.fetch_one(index) }
    }

    /// As [`get`](Self::get), at a place in a block that has these sides.
    pub(super) fn get_at<const N: usize>(&self, place: [usize; N], sides: [usize; N]) -> Result<T> {
        let axes = || place.into_iter().zip(sides);
        if axes().any(|(own, side)| own >= side) {
            let reason =
                format!("there is no element {place:?} among {}", self.storage.extent.sizes());
            return Err(Error::InvalidArgument { reason });
        }
        self.get(axes().fold(0, |index, (own, side)| index * side + own))
    }

    /// Borrows the elements on the host for writing. Devices will upload them again.
    ///
    /// ```
    /// let mut x = skel::Context::new()?.vector(vec![7, 8, 9]);
    /// x.as_mut_slice()?.reverse();
    /// assert_eq!(x.get(0)?, 9);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a transfer fails.
    pub fn as_mut_slice(&mut self) -> Result<&mut [T]> {
        let start = self.storage.fetch(0..self.len())?;
        self.storage.note_write(None, (0..self.len()).into(), false);
        // SAFETY: the host has the only current copy, and `self` is borrowed mutably.
        Ok(unsafe { std::slice::from_raw_parts_mut(start.cast(), self.len()) })
    }

    /// Copies the elements to a `Vec`.
    ///
    /// ```
    /// let x = skel::Context::new()?.vector(vec![7, 8, 9]);
    /// assert_eq!(x.to_vec()?, vec![7, 8, 9]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a transfer fails.
    pub fn to_vec(&self) -> Result<Vec<T>> {
        self.as_slice().map(<[T]>::to_vec)
    }

    /// Takes the elements back, without a copy on the host.
    ///
    /// ```
    /// let x = skel::Context::new()?.vector(vec![7, 8, 9]);
    /// assert_eq!(x.into_vec()?, vec![7, 8, 9]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a transfer fails.
    pub fn into_vec(self) -> Result<Vec<T>> {
        // SAFETY: the storage holds elements of `T`.
        unsafe { self.storage.into_vec() }
    }

    /// A range of the elements, without a copy.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![7, 8, 9]);
    /// assert_eq!(x.view(1..)?.to_vec()?, [8, 9]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the range does not lie within the vector.
    pub fn view(&self, range: impl RangeBounds<usize>) -> Result<View<'_, T, usize>> {
        self.window().block(range, ..).map(View::new)
    }

    /// A range of the elements for writing, without a copy.
    ///
    /// See [the example](ViewMut).
    ///
    /// # Errors
    ///
    /// If the range does not lie within the vector.
    pub fn view_mut(&mut self, range: impl RangeBounds<usize>) -> Result<ViewMut<'_, T, usize>> {
        self.view(range).map(ViewMut)
    }

    #[inline]
    pub(crate) fn window(&self) -> Window<'_> {
        self.storage.window()
    }

    /// Says where the elements are to live, and moves them there.
    ///
    /// See [the example](Distribution).
    ///
    /// # Errors
    ///
    /// If the distribution does not fit the context, or a transfer fails.
    pub fn distribute(&mut self, distribution: Distribution) -> Result<()> {
        self.storage.distribute(distribution, None)
    }
}

// SAFETY: the storage holds elements of `T`, and `&mut self` keeps readers out.
unsafe impl<T: Element> Target for Vector<T> {
    type Item = T;

    fn target(&mut self) -> Window<'_> {
        self.window()
    }
}
