//! What a skeleton takes. Each operand describes itself to a [`Plan`], and gives the CPU a
//! [`Reader`], which inlines into one loop with the readers around it.

use std::marker::PhantomData;

use skel_ir::Define;

use crate::plan::{Node, Plan, Uniform};
use crate::window::Window;
use crate::{Element, Expr, Matrix, Shape, Vector, View, ViewMut};

/// What a further parameter of type `T` takes: one value for all elements, or an [`Expr`] with a
/// value for each.
///
/// # Safety
///
/// Only this crate may implement it.
pub unsafe trait Argument<T>: Clone + Send + Sync {
    #[doc(hidden)]
    type Reader: Reader<T>;
    #[doc(hidden)]
    fn describe_to<'a>(&'a self, plan: &mut Plan<'a>);
    /// Reads from index `start` on, once the plan has been read on the host.
    #[doc(hidden)]
    fn reader_from(&self, start: usize) -> Self::Reader;
}

/// What a `&[T]` parameter takes: a `&Vector<T>`, a view of one, or a `&Matrix<T>` row after row.
/// The function sees all of it.
///
/// # Safety
///
/// Only this crate may implement it.
pub unsafe trait SliceArgument<T>: Clone + Send + Sync {
    #[doc(hidden)]
    fn whole(&self) -> Window<'_>;
}

/// A user's function, with its arguments as a list `(A, (B, ()))`.
#[doc(hidden)]
pub trait Function<Arguments, Output> {
    const DEFINE: Define;

    /// # Safety
    ///
    /// Pointers among the arguments are valid as references, for the call.
    unsafe fn call(arguments: Arguments) -> Output;
}

pub trait Reader<T>: Copy {
    /// # Safety
    ///
    /// The operand has a value at this distance from the start, and it is current on the host.
    unsafe fn read(&self, offset: usize) -> T;

    /// Says which values will be read next.
    #[inline(always)]
    fn read_ahead(&self, _offset: usize, _count: usize) {}

    /// Where the values are, if they are only read.
    fn in_memory(&self) -> Option<*const T> {
        None
    }
}

/// A list of arguments, `(A, (B, ()))`.
pub trait Arguments<Values>: Clone + Send + Sync {
    const COUNT: usize;
    type Reader: Reader<Values>;
    fn describe_each<'a>(&'a self, plan: &mut Plan<'a>);
    fn readers_from(&self, start: usize) -> Self::Reader;
}

impl Arguments<()> for () {
    const COUNT: usize = 0;
    type Reader = Repeat<()>;
    fn describe_each<'a>(&'a self, _: &mut Plan<'a>) {}
    fn readers_from(&self, _: usize) -> Repeat<()> {
        Repeat(())
    }
}

impl<T, Rest, First: Argument<T>, Others: Arguments<Rest>> Arguments<(T, Rest)>
    for (First, Others)
{
    const COUNT: usize = 1 + Others::COUNT;
    type Reader = (First::Reader, Others::Reader);

    fn describe_each<'a>(&'a self, plan: &mut Plan<'a>) {
        self.0.describe_to(plan);
        self.1.describe_each(plan);
    }

    #[inline(always)]
    fn readers_from(&self, start: usize) -> Self::Reader {
        (self.0.reader_from(start), self.1.readers_from(start))
    }
}

impl<T, Rest, First: Reader<T>, Others: Reader<Rest>> Reader<(T, Rest)> for (First, Others) {
    #[inline(always)]
    unsafe fn read(&self, offset: usize) -> (T, Rest) {
        // SAFETY: the operands of a call have the same length.
        unsafe { (self.0.read(offset), self.1.read(offset)) }
    }

    #[inline(always)]
    fn read_ahead(&self, offset: usize, count: usize) {
        self.0.read_ahead(offset, count);
        self.1.read_ahead(offset, count);
    }
}

#[derive(Clone, Copy)]
pub struct Repeat<T>(T);

impl<T: Copy> Reader<T> for Repeat<T> {
    #[inline(always)]
    unsafe fn read(&self, _: usize) -> T {
        self.0
    }
}

macro_rules! uniform {
    ($($ty:ty),*) => {$(
        // SAFETY: the reader needs nothing.
        #[diagnostic::do_not_recommend]
        unsafe impl<T: Element> Argument<T> for $ty {
            type Reader = Repeat<T>;
            fn describe_to<'a>(&'a self, plan: &mut Plan<'a>) {
                plan.nodes.push(Node::Uniform(Uniform::new::<T>(self)));
            }
            #[inline(always)]
            fn reader_from(&self, _: usize) -> Repeat<T> {
                let value: &T = self;
                Repeat(*value)
            }
        }
    )*};
}
uniform!(T, &T);

/// Makes containers and views inputs, and those of one dimension slices too.
macro_rules! containers {
    ($([$($generics:tt)*] $ty:ty: $shape:ty;)*) => {$(
        // SAFETY: the reader reads the elements that the plan names.
        #[diagnostic::do_not_recommend]
        unsafe impl<T: Element, $($generics)*> Argument<T> for $ty {
            type Reader = *const T;
            fn describe_to<'a>(&'a self, plan: &mut Plan<'a>) {
                plan.nodes.push(Node::Elements(self.window()));
            }
            #[inline(always)]
            fn reader_from(&self, start: usize) -> *const T {
                self.window().on_host(start)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Element, $($generics)*> Expr for $ty {
            type Item = T;
            type Shape = $shape;
        }
    )*};
    ($($ty:ty),*) => {$(
        // SAFETY: the window has no gaps, and holds elements of `T`.
        #[diagnostic::do_not_recommend]
        unsafe impl<T: Element> SliceArgument<T> for $ty {
            fn whole(&self) -> Window<'_> {
                self.window()
            }
        }
    )*};
}
containers! {
    [] &Vector<T>: usize;
    [] &Matrix<T>: (usize, usize);
    [S: Shape] View<'_, T, S>: S;
    [S: Shape] &ViewMut<'_, T, S>: S;
}
containers!(&Vector<T>, &Matrix<T>, View<'_, T, usize>, &ViewMut<'_, T, usize>);

impl<T: Copy> Reader<T> for *const T {
    #[inline(always)]
    unsafe fn read(&self, offset: usize) -> T {
        // SAFETY: the caller vouches for the element.
        unsafe { *self.add(offset) }
    }

    #[inline(always)]
    fn read_ahead(&self, offset: usize, count: usize) {
        skel_cpu::read_ahead(self.wrapping_add(offset), count);
    }

    fn in_memory(&self) -> Option<*const T> {
        Some(*self)
    }
}

/// The argument of a slice parameter.
#[doc(hidden)]
#[derive(Clone)]
pub struct Whole<S>(pub S);

// SAFETY: the reader gives the elements that the plan names.
#[diagnostic::do_not_recommend]
unsafe impl<T: Element, S: SliceArgument<T>> Argument<*const [T]> for Whole<S> {
    type Reader = Repeat<*const [T]>;
    fn describe_to<'a>(&'a self, plan: &mut Plan<'a>) {
        plan.nodes.push(Node::Whole(self.0.whole()));
    }
    #[inline(always)]
    fn reader_from(&self, _: usize) -> Self::Reader {
        let window = self.0.whole();
        // An empty view may start beyond its storage.
        let (start, len) = (window.on_host::<T>(0).cast_const(), window.extent.count());
        Repeat(std::ptr::slice_from_raw_parts(
            if len == 0 { std::ptr::dangling() } else { start },
            len,
        ))
    }
}

/// The function `F` of the arguments `A`; or, where those are readers, its reader.
#[doc(hidden)]
#[must_use = "an expression does nothing until `eval`, `to_vec` or a skeleton uses it"]
pub struct Call<F, Values, Output, S, A>(A, PhantomData<fn(F, Values, S) -> Output>);

impl<F, Values, Output, S, A> Call<F, Values, Output, S, A> {
    pub fn new(arguments: A) -> Self {
        Call(arguments, PhantomData)
    }
}

impl<F, Values, Output, S, A: Clone> Clone for Call<F, Values, Output, S, A> {
    fn clone(&self) -> Self {
        Call(self.0.clone(), PhantomData)
    }
}

impl<F, Values, Output, S, A: Copy> Copy for Call<F, Values, Output, S, A> {}

// SAFETY: it reads what its arguments do.
#[diagnostic::do_not_recommend]
unsafe impl<F: Function<Values, Output>, Values, Output, S, A: Arguments<Values>> Argument<Output>
    for Call<F, Values, Output, S, A>
{
    type Reader = Call<F, Values, Output, S, A::Reader>;
    fn describe_to<'a>(&'a self, plan: &mut Plan<'a>) {
        self.0.describe_each(plan);
        plan.nodes.push(Node::Call(F::DEFINE, A::COUNT));
    }
    #[inline(always)]
    fn reader_from(&self, start: usize) -> Self::Reader {
        Call(self.0.readers_from(start), PhantomData)
    }
}

#[diagnostic::do_not_recommend]
impl<F: Function<Values, Output>, Values, Output: Element, S: Shape, A: Arguments<Values>> Expr
    for Call<F, Values, Output, S, A>
{
    type Item = Output;
    type Shape = S;
}

impl<F: Function<Values, Output>, Values, Output, S, R: Reader<Values>> Reader<Output>
    for Call<F, Values, Output, S, R>
{
    #[inline(always)]
    unsafe fn read(&self, offset: usize) -> Output {
        // SAFETY: the arguments are current on the host, and the expression borrows them.
        unsafe { F::call(self.0.read(offset)) }
    }

    #[inline(always)]
    fn read_ahead(&self, offset: usize, count: usize) {
        self.0.read_ahead(offset, count);
    }
}
