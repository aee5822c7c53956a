//! All-pairs, pairs and expand: lazy rows of values, whose first argument is the row's element.

use std::sync::{Arc, OnceLock};

use skel_macros::skeleton;

use crate::indices::Count;
use crate::offsets::{Offsets, cached};
use crate::operand::{Arguments, Reader, Repeat};
use crate::plan::{Frame, Node, Plan};
use crate::rows::Cell;
use crate::stored::Stored;
use crate::window::{Extent, Window};
use crate::{Element, Error, Expr, Result, Vector};

/// Gives the first two arguments of a function.
///
/// # Safety
///
/// `second_from` reads what the plan names, and `rows` holds elements of `A`.
pub unsafe trait Pairing<A, B>: Clone + Send + Sync {
    type Second: Reader<B>;
    /// An element for each row, once it has been described.
    fn rows(&self) -> Window<'_>;
    /// The frame, and the node of the second argument.
    fn describe(&self) -> Result<(Frame<'_>, Node<'_>)>;
    fn second_from(&self, start: Cell) -> Self::Second;
}

/// A pairing, and the further arguments.
#[doc(hidden)]
#[derive(Clone)]
pub struct Two<P, Others>(pub P, pub Others);

impl<A: Element, B, Rest, P: Pairing<A, B>, Others: Arguments<Rest>> Arguments<(A, (B, Rest))>
    for Two<P, Others>
{
    const COUNT: usize = 2 + Others::COUNT;
    type Reader = (Repeat<A>, (P::Second, Others::Reader));

    fn describe_each<'a>(&'a self, plan: &mut Plan<'a>) -> Result<()> {
        let (frame, second) = self.0.describe()?;
        plan.nodes.extend([Node::Frame(frame), Node::ByRow(self.0.rows()), second]);
        self.1.describe_each(plan)
    }

    #[inline(always)]
    fn readers_from(&self, start: Cell) -> Self::Reader {
        // SAFETY: a reader is only made for a row of a plan that has been read on the host.
        let first = unsafe { self.0.rows().on_host::<A>(start.row).read() };
        (Repeat(first), (self.0.second_from(start), self.1.readers_from(start)))
    }
}

/// A row for each value of one input, and a column for each of the other.
#[doc(hidden)]
#[derive(Clone)]
pub struct AllPairs<X, Y>(Stored<X>, Stored<Y>);

impl<X: Expr, Y: Expr> AllPairs<X, Y> {
    pub fn new(rows: X, columns: Y) -> Self {
        AllPairs(Stored::flat(rows), Stored::flat(columns))
    }
}

// SAFETY: it reads by column.
unsafe impl<X: Expr, Y: Expr> Pairing<X::Item, Y::Item> for AllPairs<X, Y> {
    type Second = *const Y::Item;

    #[inline(always)]
    fn rows(&self) -> Window<'_> {
        self.0.known()
    }

    fn describe(&self) -> Result<(Frame<'_>, Node<'_>)> {
        let (rows, columns) = (self.0.window()?, self.1.window()?);
        let extent = Extent::Grid(rows.extent.count(), columns.extent.count());
        Ok((Frame::new(&rows.storage.context, extent), Node::ByColumn(columns)))
    }

    #[inline(always)]
    fn second_from(&self, start: Cell) -> Self::Second {
        self.1.known().on_host(start.column)
    }
}

/// A row for each value, with a column for each later one of its segment.
#[doc(hidden)]
#[derive(Clone)]
pub struct Pairs<X>(Stored<X>, Arc<OnceLock<PairOffsets>>);

/// Those of the rows, and those of each segment's pairs.
type PairOffsets = (Arc<Offsets>, Option<Arc<Offsets>>);

#[skeleton(map)]
fn later_in_all(index: usize, len: usize) -> usize {
    len - index - 1
}

#[skeleton(map)]
fn later_in_segment((segment, position): (usize, usize), offsets: &[usize]) -> usize {
    offsets[segment + 1] - offsets[segment] - position - 1
}

impl<X: Expr> Pairs<X> {
    pub fn new(input: X) -> Self {
        Pairs(Stored::flat(input), Arc::default())
    }
}

fn pair_offsets(input: Window) -> Result<PairOffsets> {
    let (context, len) = (&input.storage.context, input.extent.count());
    let Some(segments) = input.segments else {
        return Ok((Offsets::from_lengths(later_in_all::map(context.indices(len), len))?, None));
    };
    let places = crate::indices::Places(segments.clone());
    let rows = Offsets::from_lengths(later_in_segment::map(places, &segments.starts))?;
    let starts: Vector<usize> = rows.starts.gather(&segments.starts).eval()?;
    Ok((rows, Some(Offsets::new(starts)?)))
}

// SAFETY: it reads each row's partners.
unsafe impl<X: Expr> Pairing<X::Item, X::Item> for Pairs<X> {
    type Second = *const X::Item;

    #[inline(always)]
    fn rows(&self) -> Window<'_> {
        self.0.known()
    }

    fn describe(&self) -> Result<(Frame<'_>, Node<'_>)> {
        let input = self.0.window()?;
        let (rows, segments) = cached(&self.1, || pair_offsets(input))?;
        Ok((Frame::ragged(rows, segments.as_ref()), Node::Partner(input)))
    }

    #[inline(always)]
    fn second_from(&self, start: Cell) -> Self::Second {
        self.0.known().on_host(start.row + 1 + start.column)
    }
}

/// A row for each value, as long as its count.
#[doc(hidden)]
#[derive(Clone)]
pub struct Expansion<X, C>(Stored<X>, C, Arc<OnceLock<Arc<Offsets>>>);

impl<X: Expr, C> Expansion<X, C> {
    pub fn new(input: X, counts: C) -> Self {
        Expansion(Stored::flat(input), counts, Arc::default())
    }
}

// SAFETY: the column needs nothing, and there is a value for each row.
unsafe impl<X: Expr, C: Expr<Item = usize>> Pairing<X::Item, usize> for Expansion<X, C> {
    type Second = Count<usize>;

    #[inline(always)]
    fn rows(&self) -> Window<'_> {
        self.0.known()
    }

    fn describe(&self) -> Result<(Frame<'_>, Node<'_>)> {
        let (len, rows) = (
            self.0.window()?.extent.count(),
            cached(&self.2, || Offsets::from_lengths(self.1.clone()))?,
        );
        if rows.count() != len {
            return Err(Error::Mismatch {
                left: format!("{len} elements"),
                right: format!("{} counts", rows.count()),
            });
        }
        Ok((Frame::ragged(rows, Some(rows)), Node::Column))
    }

    #[inline(always)]
    fn second_from(&self, start: Cell) -> Count<usize> {
        Count(start.column)
    }
}
