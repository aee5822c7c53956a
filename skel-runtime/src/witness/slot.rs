//! Slots, whose type parameters rustc infers from code that never runs.

use std::marker::PhantomData;

use skel_ir::{Callee, Fact, Type};

use super::{Arithmetic, Equality, Indexing, Order, Resolve};
use crate::Element;
use crate::element::{DeviceType, Leaves};

pub fn any<T>() -> T {
    unreachable!("the copy of a device function never runs")
}

pub fn builtin() -> Fact {
    Fact::Callee(Callee::Builtin)
}

pub fn element_type<T: Element>() -> Type {
    T::__skel_device_type()
}

pub fn device_type<T: DeviceType + ?Sized>() -> Type {
    T::__skel_device_type()
}

/// The value of a closure or a function that captures nothing.
pub(super) fn conjure<F: Fn() -> R + Copy, R>() -> R {
    const { assert!(size_of::<F>() == 0, "a constant in device code cannot use a variable") };
    // SAFETY: such a closure has one value, which has no bytes.
    unsafe { std::mem::zeroed::<F>()() }
}

/// Invariant, so that every use of a slot has the very same type.
pub struct Slot<T: ?Sized>(PhantomData<fn(&T) -> &T>);

impl<T: ?Sized> Slot<T> {
    pub fn new() -> Self {
        Slot(PhantomData)
    }

    pub fn at<'a>(&self, place: &'a T) -> &'a T {
        place
    }

    pub fn place(&self) -> &T {
        any()
    }
}

impl<T> Slot<T> {
    pub fn see(&self, value: T) -> T {
        value
    }

    pub fn then(&self, value: T, _: ()) -> T {
        value
    }

    pub fn get(&self) -> T {
        any()
    }

    pub fn ty(&self) -> Fact
    where
        T: DeviceType,
    {
        Fact::Type(device_type::<T>())
    }

    pub fn callee(&self) -> Fact
    where
        T: Resolve,
    {
        Fact::Callee(T::callee())
    }

    pub fn constant<R>(&self, value: T) -> R
    where
        T: Fn() -> R,
    {
        value()
    }

    pub fn value<R: DeviceType>(&self) -> Fact
    where
        T: Fn() -> R + Copy,
    {
        let mut leaves = Leaves::new();
        conjure::<T, R>().__skel_write(&mut leaves);
        match R::__skel_device_type() {
            ty if ty == NewVariable::__skel_device_type() => Fact::Binding,
            ty => Fact::Constant(ty, leaves),
        }
    }
}

/// What a name in a pattern evaluates to when it is no constant.
pub struct NewVariable;

// SAFETY: it has no leaves.
#[diagnostic::do_not_recommend]
unsafe impl DeviceType for NewVariable {
    fn __skel_device_type() -> Type {
        Type::structure("a new variable", &[])
    }

    fn __skel_write(&self, _: &mut Leaves) {}
}

// These take precedence over `Peel`, so `peel` removes a reference if there is one.
impl<T: ?Sized> Slot<&T> {
    pub fn peel(&self) -> Slot<T> {
        Slot::new()
    }
}

impl<T: ?Sized> Slot<&mut T> {
    pub fn peel(&self) -> Slot<T> {
        Slot::new()
    }
}

pub trait Peel {
    fn peel(&self) -> &Self {
        self
    }
}

impl<T: ?Sized> Peel for Slot<T> {}

/// A receiver for the twin of `Type::function`.
pub trait TypeOf {
    fn __skel_type<'a>() -> &'a Self {
        any()
    }
}

impl<T: ?Sized> TypeOf for T {}

/// The slots of an operator.
pub struct Operands<L: ?Sized, R: ?Sized>(Slot<L>, Slot<R>);

impl<L: ?Sized> Operands<L, ()> {
    pub fn unary(&self) {}
}

impl<L: ?Sized, R: ?Sized> Operands<L, R> {
    pub fn new() -> Self {
        Operands(Slot::new(), Slot::new())
    }

    pub fn left<'a>(&self, operand: &'a L) -> &'a L {
        self.0.at(operand)
    }

    pub fn right<'a>(&self, operand: &'a R) -> &'a R {
        self.1.at(operand)
    }

    pub fn arithmetic<Operator>(&self) -> Fact
    where
        L: Arithmetic<Operator, R>,
    {
        Fact::Callee(L::callee())
    }

    pub fn equality(&self) -> Fact
    where
        L: Equality<R>,
    {
        Fact::Callee(L::callee())
    }

    pub fn order(&self) -> Fact
    where
        L: Order<R>,
    {
        Fact::Callee(L::callee())
    }

    pub fn indexing<const MUTABLE: bool>(&self) -> Fact
    where
        L: Indexing<MUTABLE, R>,
    {
        Fact::Callee(L::callee())
    }
}
