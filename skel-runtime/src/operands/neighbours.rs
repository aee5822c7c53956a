//! The neighbourhood of each element, as an argument.

use std::marker::PhantomData;
use std::ops::Range;

use super::argument::{Argument, InMemory};
use super::reader::{Reader, Stretch, array_of};
use crate::plan::{Around, Glance, Node, Plan, Rule, RunPosition, Uniform};
use crate::storage::{Cell, Window};
use crate::{Error, Result};

/// What a stencil sees beyond an edge. The pictures show `a b c`, with a radius of two.
///
/// ```
/// use skel::prelude::*;
///
/// #[skeleton(stencil)]
/// fn slope([before, _, after]: [i32; 3]) -> i32 {
///     after - before
/// }
///
/// let x = Context::new()?.vector(vec![1, 4, 9]);
/// assert_eq!(slope::stencil(&x, Boundary::Wrap).to_vec()?, [-5, 8, -3]);
/// # skel::Result::Ok(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary<T> {
    /// The nearest element: `a a | a b c | c c`.
    Clamp,
    /// The other end: `b c | a b c | a b`.
    Wrap,
    /// The reflection in the last element: `c b | a b c | b a`.
    Mirror,
    /// This value: `v v | a b c | v v`.
    Constant(T),
}

/// The first parameter of a stencil over elements of `T`, in the [`Shape`](crate::Shape) `S`:
/// `[T; W]` for a vector, `[[T; W]; H]` for a matrix, and `[[[T; W]; H]; D]` for a volume.
/// A radius of r makes a length of 2r + 1.
///
/// See [the example](Boundary).
#[diagnostic::on_unimplemented(
    message = "a stencil that takes `{Self}` cannot run over this input of `{T}`",
    note = "a stencil over a vector takes `[{T}; W]`, one over a matrix `[[{T}; W]; H]`, and one over a volume `[[[{T}; W]; H]; D]`"
)]
pub trait Neighbourhood<S, T>: Copy {
    #[doc(hidden)]
    const SIZE: (Option<usize>, usize);
    #[doc(hidden)]
    const DEPTH: Option<usize> = None;

    #[doc(hidden)]
    type Reader: Reader<Self>;

    #[doc(hidden)]
    fn reader_from(input: Bounded<T>, start: Cell) -> Self::Reader;
}

/// A stencil's input. Only this crate can name it, and so implement a function that takes it.
pub struct Bounded<'a, T> {
    pub window: Window<'a>,
    pub rule: Rule,
    pub constant: Option<T>,
}

/// A neighbourhood of a line or of a matrix.
pub trait FromRows<S, T> {
    fn from_fn(element: impl Fn(usize, usize) -> T) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Copy, const W: usize> Neighbourhood<usize, T> for [T; W] {
    const SIZE: (Option<usize>, usize) = (None, W);

    type Reader = NeighbourReader<T, usize>;

    #[inline(always)]
    fn reader_from(input: Bounded<T>, start: Cell) -> Self::Reader {
        NeighbourReader::new(input, (None, W), start)
    }
}

impl<T: Copy, const W: usize> FromRows<usize, T> for [T; W] {
    #[inline(always)]
    fn from_fn(element: impl Fn(usize, usize) -> T) -> Self {
        array_of(
            #[inline(always)]
            |j| element(0, j),
        )
    }
}

#[diagnostic::do_not_recommend]
impl<T: Copy, const W: usize, const H: usize> Neighbourhood<(usize, usize), T> for [[T; W]; H] {
    const SIZE: (Option<usize>, usize) = (Some(H), W);

    type Reader = NeighbourReader<T, (usize, usize)>;

    #[inline(always)]
    fn reader_from(input: Bounded<T>, start: Cell) -> Self::Reader {
        NeighbourReader::new(input, (Some(H), W), start)
    }
}

impl<T: Copy, const W: usize, const H: usize> FromRows<(usize, usize), T> for [[T; W]; H] {
    #[inline(always)]
    fn from_fn(element: impl Fn(usize, usize) -> T) -> Self {
        array_of(
            #[inline(always)]
            |i| {
                array_of(
                    #[inline(always)]
                    |j| element(i, j),
                )
            },
        )
    }
}

/// The neighbourhood of each value of an expression.
#[doc(hidden)]
#[derive(Clone)]
pub struct Neighbourhoods<I: InMemory> {
    input: I,
    rule: Rule,
    constant: Option<I::Item>,
}

impl<I: InMemory> Neighbourhoods<I> {
    pub(crate) fn of(input: I, boundary: Boundary<I::Item>) -> Self {
        let (rule, constant) = match boundary {
            Boundary::Clamp => (Rule::Clamp, None),
            Boundary::Wrap => (Rule::Wrap, None),
            Boundary::Mirror => (Rule::Mirror, None),
            Boundary::Constant(value) => (Rule::Constant, Some(value)),
        };
        Neighbourhoods { input, rule, constant }
    }
}

// SAFETY: the reader reads the bands that the plan names.
#[diagnostic::do_not_recommend]
unsafe impl<I: InMemory, N: Neighbourhood<I::Shape, I::Item>> Argument<N> for Neighbourhoods<I> {
    type Reader = N::Reader;

    fn describe_to<'a>(&'a self, plan: &mut Plan<'a>) -> Result<()> {
        let (height, width) = N::SIZE;
        if let Some(even) =
            N::DEPTH.into_iter().chain(height).chain([width]).find(|len| len % 2 == 0)
        {
            let reason = format!(
                "a neighbourhood of length {even} has no centre; a radius of r makes 2r + 1"
            );
            return Err(Error::InvalidArgument { reason });
        }
        let (window, constant) = (self.input.window()?, self.constant.as_ref().map(Uniform::new));
        plan.nodes.push(Node::Around(Around {
            window,
            depth: N::DEPTH,
            height,
            width,
            rule: self.rule,
            constant,
        }));
        Ok(())
    }

    #[inline(always)]
    fn glance<'a>(&'a self, glance: &mut Glance<'a>) -> Option<()> {
        let ((height, width), window) = (N::SIZE, self.input.in_place()?);
        (N::DEPTH.unwrap_or(1) % 2 == 1 && height.unwrap_or(1) % 2 == 1 && width % 2 == 1)
            .then_some(())?;
        glance.neighbourhoods(window)
    }

    #[inline(always)]
    fn reader_from(&self, start: Cell) -> Self::Reader {
        N::reader_from(
            Bounded { window: self.input.known(), rule: self.rule, constant: self.constant },
            start,
        )
    }
}

pub struct NeighbourReader<T, S> {
    origin: *const T,
    stride: usize,
    at: RunPosition,
    rule: Rule,
    constant: Option<T>,
    shape: PhantomData<fn() -> S>,
}

impl<T, S> NeighbourReader<T, S> {
    #[inline(always)]
    fn new(
        Bounded { window, rule, constant }: Bounded<T>,
        size: (Option<usize>, usize),
        start: Cell,
    ) -> Self {
        let (origin, stride, at) =
            (window.on_host(0), window.stride(), RunPosition::new(window, size, start));
        NeighbourReader { origin, stride, at, rule, constant, shape: PhantomData }
    }
}

impl<T: Copy, S> Clone for NeighbourReader<T, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Copy, S> Copy for NeighbourReader<T, S> {}

impl<T: Copy, S, N: FromRows<S, T>> Reader<N> for NeighbourReader<T, S> {
    const HAS_EDGES: bool = true;

    #[inline(always)]
    unsafe fn read(&self, offset: usize) -> N {
        let (top, left) = (
            self.at.row as isize - self.at.radii.0 as isize,
            (self.at.column + offset) as isize - self.at.radii.1 as isize,
        );
        let element = |i: usize, j: usize| {
            let place = self
                .rule
                .resolve(top + i as isize, self.at.rows)
                .zip(self.rule.resolve(left + j as isize, self.at.columns));
            // SAFETY: the place lies within the bands.
            let found = place.map(|(row, column)| unsafe {
                *self.origin.wrapping_add(row * self.stride + column)
            });
            found.or(self.constant).expect("only a constant has no place")
        };
        N::from_fn(element)
    }

    #[inline(always)]
    fn inside(&self, offsets: Range<usize>) -> Range<usize> {
        self.at.inside(offsets)
    }

    #[inline(always)]
    unsafe fn read_inside(&self, offset: usize) -> N {
        let (top, left) =
            (self.at.row - self.at.radii.0, self.at.column + offset - self.at.radii.1);
        // SAFETY: the whole neighbourhood lies within the window.
        N::from_fn(
            #[inline(always)]
            |i, j| unsafe { *self.origin.wrapping_add((top + i) * self.stride + left + j) },
        )
    }

    /// The other rows are still in the cache.
    #[inline(always)]
    fn ask_for(&self, next: &mut Stretch) {
        let lowest = (self.at.row + self.at.radii.0) * self.stride;
        next.prefetch(self.origin.wrapping_add(lowest + self.at.column));
    }
}
