//! What the twin of a call returns.

use std::marker::PhantomData;

use skel_ir::{Callee, Definition};

use super::slot::conjure;
use super::{Conversion, Number};
use crate::element::DeviceType;

#[diagnostic::on_unimplemented(
    message = "this function cannot be called from device code",
    label = "it has no `#[device]`",
    note = "put `#[device]` on the function; for a tuple struct, derive `Element`"
)]
pub trait Resolve {
    fn callee() -> Callee;
}

#[diagnostic::on_unimplemented(
    message = "this method of `{Self}` cannot be called from device code",
    label = "not device code",
    note = "if the method is yours, put `#[device]` on its `impl` block",
    note = "docs/language.md in skel lists the standard methods that a device has"
)]
pub trait DeviceMethod {}

/// Holds the function that gives the definition.
pub struct DeviceFunction<F>(pub F);

#[diagnostic::do_not_recommend]
impl<F: Fn() -> Definition + Copy> Resolve for DeviceFunction<F> {
    fn callee() -> Callee {
        Callee::Function(conjure::<F, Definition>)
    }
}

pub struct Builtin;

#[diagnostic::do_not_recommend]
impl Resolve for Builtin {
    fn callee() -> Callee {
        Callee::Builtin
    }
}

pub struct Constructor<T>(PhantomData<T>);

#[diagnostic::do_not_recommend]
impl<T: DeviceType> Resolve for Constructor<T> {
    fn callee() -> Callee {
        Callee::Constructor(T::__skel_device_type)
    }
}

pub struct Convert<From: ?Sized, To>(PhantomData<To>, PhantomData<From>);

#[diagnostic::do_not_recommend]
impl<From: ?Sized, To: Conversion<From>> Resolve for Convert<From, To> {
    fn callee() -> Callee {
        To::callee()
    }
}

/// Stands in for the twin of a function that has none, and does not resolve.
pub struct HostFunction;

impl HostFunction {
    pub fn __skel_call(_: impl Sized, _: impl Sized) -> HostFunction {
        HostFunction
    }
}

/// Compiles only if both are the same function.
pub fn same<F>(function: F, _: F) -> F {
    function
}

pub fn library_function(_: impl Sized, _: impl Sized) -> Builtin {
    Builtin
}

pub fn on_numbers(_: impl Sized, _: impl Number) -> Builtin {
    Builtin
}
