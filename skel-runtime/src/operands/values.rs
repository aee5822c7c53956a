//! The values of an expression, as the CPU computes them.

use std::mem::MaybeUninit;
use std::ops::Range;

use skel_cpu::{Panic, Source, Work, loops};

use super::argument::Argument;
use super::reader::Reader;
use crate::Element;
use crate::element::Format;
use crate::passes::{Destination, Gangs, Sink};
use crate::plan::{Domain, Plan};
use crate::storage::{Cell, Rows, Window, runs};

/// An expression for the CPU, on lanes or as its compiled loop.
pub struct OnHost<'a, E> {
    compiled: Compiled<'a, E>,
    gangs: Option<Gangs<'a>>,
}

impl<'a, E> OnHost<'a, E> {
    pub fn new<T: Element>(expr: &'a E, plan: &'a Plan<'a>, domain: &mut Domain<'a>) -> Self
    where
        E: Argument<T>,
    {
        let gangs = Gangs::new(plan, domain, Destination::Values(Format::of::<T>));
        OnHost { compiled: Compiled::new(expr, domain.rows), gangs }
    }
}

// SAFETY: each value is written by a gang or by the loop.
unsafe impl<T: Element, E: Argument<T>> Source<T> for OnHost<'_, E> {
    unsafe fn fill(&self, start: usize, values: &mut [MaybeUninit<T>]) {
        let (range, compiled) = (start..start + values.len(), &self.compiled);
        // SAFETY: the caller vouches for the indices, and there is room for each.
        unsafe {
            match &self.gangs {
                Some(gangs) => gangs.run(range, &mut Filling { compiled, start, values }),
                None => compiled.fill(start, values),
            }
        }
    }

    fn in_memory(&self, start: usize) -> Option<*const T> {
        self.compiled.in_memory(start)
    }
}

/// The values from `start` on.
struct Filling<'a, T> {
    compiled: &'a dyn Source<T>,
    start: usize,
    values: &'a mut [MaybeUninit<T>],
}

impl<T> Sink for Filling<'_, T> {
    unsafe fn compute(&mut self, range: Range<usize>) {
        let own = &mut self.values[range.start - self.start..range.end - self.start];
        // SAFETY: the caller vouches for the indices.
        unsafe { self.compiled.fill(range.start, own) }
    }

    fn places(&mut self, start: usize) -> [*mut u8; 2] {
        [self.values[start - self.start..].as_mut_ptr().cast(), std::ptr::null_mut()]
    }
}

/// An expression, with its rows if a value depends on them.
pub struct Compiled<'a, E> {
    expr: &'a E,
    rows: Option<Rows<'a>>,
    reads_ahead: bool,
}

impl<'a, E> Compiled<'a, E> {
    pub fn new(expr: &'a E, rows: Option<Rows<'a>>) -> Self {
        Compiled { expr, rows, reads_ahead: true }
    }

    /// For a short call, whose operands are likely to be in the cache. There a prefetch only costs a load.
    #[inline(always)]
    pub fn short(expr: &'a E, rows: Option<Rows<'a>>) -> Self {
        Compiled { expr, rows, reads_ahead: false }
    }
}

// SAFETY: the runs cover the values, and `loops::fill` writes each of a run.
unsafe impl<T: Element, E: Argument<T>> Source<T> for Compiled<'_, E> {
    unsafe fn fill(&self, start: usize, values: &mut [MaybeUninit<T>]) {
        // SAFETY: the plan has been read on the host.
        let mut runs = unsafe { runs(start..start + values.len(), self.rows) };
        let reads_ahead = self.reads_ahead;
        if const { E::Reader::HAS_EDGES } {
            return loops::fill_runs(
                values,
                #[inline(always)]
                || {
                    let (first, len) = runs.next()?;
                    let reader = self.expr.reader_from(first);
                    Some((reader, len, reader.inside(0..len)))
                },
                // SAFETY: the caller vouches for the indices, and a run has no gaps.
                #[inline(always)]
                |reader, offset| unsafe { reader.read_inside(offset) },
                // SAFETY: as above.
                #[inline(always)]
                |reader, offset| unsafe { reader.read(offset) },
                #[inline(always)]
                |reader, offset, count| {
                    if reads_ahead {
                        reader.read_ahead(offset, count)
                    }
                },
            );
        }
        for (first, len) in runs {
            let reader = self.expr.reader_from(first);
            loops::fill(
                &mut values[first.index - start..][..len],
                // SAFETY: as above.
                #[inline(always)]
                move |offset| unsafe { reader.read(offset) },
                #[inline(always)]
                move |offset, count| {
                    if reads_ahead {
                        reader.read_ahead(offset, count)
                    }
                },
            );
        }
    }

    fn in_memory(&self, start: usize) -> Option<*const T> {
        self.expr
            .stored()
            .filter(|_| self.rows.is_none())
            .map(|window| window.on_host::<T>(start).cast_const())
    }
}

/// The CPU's share of a map, for [`WriteEach`]. The output holds elements of `T`.
pub fn map_loop<'a, T: Element>(
    domain: &'a Domain<'a>,
    source: &'a dyn Source<T>,
    output: Window<'a>,
) -> impl Fn(&Work) -> std::result::Result<(), Panic> + Sync {
    move |work| {
        if !output.has_gaps() {
            // SAFETY: the plan is current on the host, and the output has room for the work.
            return unsafe { skel_cpu::map(work, source, output.on_host(work.range.start)) };
        }
        skel_cpu::for_each_span(work, &|span| {
            // SAFETY: as above; the spans are disjoint, and a run has no gaps.
            unsafe {
                for (Cell { index, .. }, len) in runs(span, domain.rows) {
                    source.fill(
                        index,
                        std::slice::from_raw_parts_mut(output.on_host::<T>(index).cast(), len),
                    );
                }
            }
            Ok(())
        })
    }
}
