//! The types in each [class](skel_ir::methods::Class) of built-in methods.

use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

use super::Number;
pub use super::Primitive as Scalar;
pub use crate::Element as Value;

pub trait Sequence {}
impl<T> Sequence for [T] {}
impl<T, const N: usize> Sequence for [T; N] {}

pub trait NumberSequence {}
impl<T: Number> NumberSequence for [T] {}
impl<T: Number, const N: usize> NumberSequence for [T; N] {}

pub trait Optional {}
impl<T> Optional for Option<T> {}

pub trait Interval {}
impl<T: Scalar> Interval for Range<T> {}
impl<T: Scalar> Interval for RangeInclusive<T> {}
impl<T: Scalar> Interval for RangeFrom<T> {}
impl<T: Scalar> Interval for RangeTo<T> {}
impl<T: Scalar> Interval for RangeToInclusive<T> {}

pub trait Iteration {}
impl<I: Iterator> Iteration for I {}

pub trait NumberIteration {}
impl<I: Iterator<Item: Number>> NumberIteration for I {}
