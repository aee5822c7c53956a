//! A user's function in the CPU's loops, where it is no part of an expression.
//!
//! A pass only runs these on indices that it has made current on the host.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;

use skel_cpu::{Buckets, Operator, Panic, Product, Strided, Work, loops};

use super::argument::{Arguments, Function};
use super::reader::Reader;
use crate::number::{class_of, is_primitive};
use crate::passes::{Gangs, Sink};
use crate::placement::{Place, sort_across_ranks};
use crate::plan::Domain;
use crate::storage::{Cell, Rows, Storage, Window, runs};
use crate::{Element, Key, Result};

/// The function `F` with its further arguments, each of which is one value or a slice.
pub struct Bound<F, Values, A>(pub A, pub PhantomData<fn(F, Values)>);

impl<F, Values, A: Arguments<Values>> Bound<F, Values, A> {
    #[inline(always)]
    pub fn closure<T>(&self) -> impl Fn(T, T) -> T
    where
        F: Function<(T, (T, Values)), T>,
    {
        let reader = self.0.readers_from(Cell::default());
        // SAFETY: such arguments have a value at every index, and are current on the host.
        #[inline(always)]
        move |left, right| unsafe { F::call((left, (right, reader.read(0)))) }
    }

    /// See [`loops::combine_rows`].
    pub fn combine_rows<T: Copy>(&self, left: &mut [T], right: &[T])
    where
        F: Function<(T, (T, Values)), T>,
    {
        loops::combine_rows(left, right, self.closure());
    }
}

// SAFETY: each method calls its namesake.
unsafe impl<T: Copy, F: Function<(T, (T, Values)), T>, Values, A: Arguments<Values>> Operator<T>
    for Bound<F, Values, A>
{
    fn combine_pairs(
        &self,
        totals: &mut [MaybeUninit<T>],
        lefts: &mut [MaybeUninit<T>],
        blocks: &[T],
    ) {
        loops::combine_pairs(totals, lefts, blocks, self.closure());
    }

    fn combine_groups(&self, totals: &mut [MaybeUninit<T>], blocks: &[T], reads_ahead: bool) {
        if const { loops::has_chunks::<T>() } {
            loops::combine_groups(totals, blocks, reads_ahead, self.closure());
        }
    }

    fn spread(&self, children: &mut [MaybeUninit<T>], parents: &[T], lefts: &[T]) {
        loops::spread(children, parents, lefts, self.closure());
    }
}

/// The compiled loop.
struct InPlace<'a>(&'a dyn Fn(Range<usize>));

impl Sink for InPlace<'_> {
    unsafe fn compute(&mut self, range: Range<usize>) {
        self.0(range);
    }
}

/// The compiled loop of an update. The target holds elements of `T`.
pub fn change_each<
    'a,
    F: Function<(*mut T, Values), ()>,
    T: Element,
    Values,
    A: Arguments<Values>,
>(
    rows: Option<Rows<'a>>,
    target: Window<'a>,
    arguments: &'a A,
) -> impl Fn(Range<usize>) + Sync {
    move |span| {
        // SAFETY: the plan has been read on the host.
        for (first, len) in unsafe { runs(span, rows) } {
            let reader = arguments.readers_from(first);
            loops::change(
                // SAFETY: the target is current on the host and borrowed mutably, the spans are
                // disjoint, and a run has no gaps.
                unsafe { std::slice::from_raw_parts_mut(target.on_host::<T>(first.index), len) },
                // SAFETY: the arguments are as long as the target, and current on the host.
                #[inline(always)]
                move |value, offset| unsafe { F::call((value, reader.read(offset))) },
            );
        }
    }
}

/// The CPU's share of an update, for [`WriteEach`]. The target holds elements of `T`.
pub fn update_loop<
    'a,
    F: Function<(*mut T, Values), ()>,
    T: Element,
    Values,
    A: Arguments<Values>,
>(
    domain: &'a Domain<'a>,
    target: Window<'a>,
    arguments: &'a A,
    gangs: Option<Gangs<'a>>,
) -> impl Fn(&Work) -> std::result::Result<(), Panic> + Sync {
    let compiled = change_each::<F, T, _, _>(domain.rows, target, arguments);
    let change = move |span| {
        match &gangs {
            // SAFETY: the plan has been read on the host, and the spans are disjoint.
            Some(gangs) => unsafe { gangs.run(span, &mut InPlace(&compiled)) },
            None => compiled(span),
        }
        Ok(())
    };
    move |work| skel_cpu::for_each_span(work, &change)
}

fn strided<T>(window: Window, row: usize) -> Strided<T> {
    Strided {
        start: window.on_host::<T>(0).wrapping_add(row * window.stride()),
        stride: window.stride(),
    }
}

/// The CPU's share of a product, for [`Multiplication`]. The windows hold elements of `L`, `R` and `U`.
pub fn product_loop<'a, F, Values, U: Element, L: Element, R: Element, A: Arguments<Values>>(
    [left, right, output]: [Window<'a>; 3],
    arguments: &'a A,
    initial: Option<U>,
) -> impl Fn(&Work) -> std::result::Result<(), Panic> + Sync
where
    F: Function<(U, (L, (R, Values))), U>,
{
    let (depth, columns) = right.extent.rows_and_columns();
    move |work| {
        let (top, rows) = (work.range.start / columns, work.range.len() / columns);
        let (output, left, right) = (strided(output, top), strided(left, top), strided(right, 0));
        let product = Product { output, left, right, rows, columns, depth, initial };
        let step = || {
            let further = arguments.readers_from(Cell::default());
            // SAFETY: such arguments have a value at every index, and are current on the host.
            #[inline(always)]
            move |total, a, b| unsafe { F::call((total, (a, (b, further.read(0))))) }
        };
        // SAFETY: the factors are current on the host, and the output is borrowed mutably.
        unsafe { product.run(work.cost, step) }
    }
}

/// The function `F`, which gives the key of a primitive in each `T`.
pub struct PrimitiveKeys<F, T> {
    /// Those outside are the same in all keys.
    bits: Range<u32>,
    types: PhantomData<fn(F, T)>,
}

impl<F: Function<(T, ()), u64>, T: Element> PrimitiveKeys<F, T> {
    /// For primitives of type `K`, whose keys differ in some bits.
    pub fn new<K: Key>(differing: u64) -> Self {
        // Every pass counts the keys, and then trusts them to be the same when it writes.
        assert!(is_primitive::<K>(), "a user's keys are stored as numbers first");
        PrimitiveKeys {
            bits: differing.trailing_zeros()..differing.ilog2() + 1,
            types: PhantomData,
        }
    }

    #[inline(always)]
    fn key(value: T) -> u64 {
        // SAFETY: its one argument is a value.
        unsafe { F::call((value, ())) }
    }

    pub fn sort(&self, values: &[T], sorted: &mut [MaybeUninit<T>]) {
        // SAFETY: a primitive's key is the same every time.
        unsafe { skel_cpu::sort(values, sorted, self.bits.clone(), &Self::key) }
    }

    /// The line holds elements of `T`, and the splitters are keys of some.
    pub fn sort_across_ranks(
        &self,
        input: (&Domain, Window),
        splitters: (&[Place], &[u64]),
    ) -> Result<Storage> {
        // SAFETY: as above.
        unsafe { sort_across_ranks(input, splitters, self.bits.clone(), &Self::key) }
    }

    /// Orders values by the classes of their keys, stably, and counts those.
    pub fn partition(
        &self,
        values: &[T],
        dealt: &mut [MaybeUninit<T>],
        splitters: &[u64],
    ) -> Vec<usize> {
        let class = |index: usize| class_of(Self::key(values[index]), splitters) as usize;
        let buckets = Buckets::count(0..values.len(), 2 * splitters.len() + 1, || class);
        let rooms = buckets.in_a_row(dealt[..values.len()].as_mut_ptr().cast::<T>());
        // SAFETY: a primitive's key is the same every time, and there is room for all.
        unsafe { buckets.deal(rooms, || |index| (class(index), values[index])) };
        buckets.lens()
    }

    pub fn merge(&self, first: &[T], second: &[T], merged: &mut [MaybeUninit<T>]) {
        skel_cpu::merge(first, second, merged, &Self::key);
    }
}
