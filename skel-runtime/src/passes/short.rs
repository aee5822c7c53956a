//! Runs a short call on the calling thread. It allocates nothing but its output.

use std::mem::MaybeUninit;

use skel_cpu::{Fused, Operator, Source, Work, short};

use super::compaction::{Compact, Tally};
use super::output::OnCpu;
use crate::plan::{Frame, Glance, fault_in};
use crate::storage::{Extent, Storage, Window, runs};
use crate::{Element, Error, Result};

/// A call of at least one index, all of whose operands are current on the host.
///
/// Its methods take the loops of the operands that were glanced at.
pub struct ShortCall<'a> {
    glance: &'a Glance<'a>,
    pub frame: Frame<'a>,
}

impl<'a> ShortCall<'a> {
    /// The glance has seen all operands.
    #[inline(always)]
    pub fn of(glance: &'a Glance<'a>) -> Option<Self> {
        Some(ShortCall { glance, frame: glance.short_frame()? })
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.frame.extent.count()
    }

    #[inline]
    pub fn is_simple(&self) -> bool {
        self.glance.is_simple()
    }

    /// Runs the user's functions, as a pass of this name.
    #[inline]
    pub fn run<R>(&self, name: &'static str, work: impl FnOnce() -> R) -> Result<R> {
        let context = &self.frame.context.0;
        context.counters.launches.add(1);
        let _span = context.devices[0].track.span(name, || self.names());
        skel_cpu::catch(work).map_err(|panic| self.fault(panic))
    }

    fn names(&self) -> String {
        Vec::from_iter(self.glance.functions().map(|define| define().syntax.name)).join(", ")
    }

    #[cold]
    fn fault(&self, panic: skel_cpu::Panic) -> Error {
        let error = fault_in(self.glance.functions().collect(), panic);
        self.frame.context.note_failure(&error);
        error
    }

    #[inline]
    pub fn map<T: Element>(&self, source: &dyn Source<T>) -> Result<Storage> {
        // SAFETY: the source has a value for each index, and `fill` initialises them all.
        unsafe {
            let write = |values: &mut _| self.run("map", || source.fill(0, values));
            Storage::settled(self.frame.context, self.frame.extent, write)
        }
    }

    /// `output` is among the operands, and holds elements of `T`.
    pub fn map_into<T: Element>(&self, source: &dyn Source<T>, output: Window) -> Result<()> {
        // SAFETY: the source has a value for each index, the rows are regular, and a run has no gaps.
        self.run("map", || unsafe {
            for (first, len) in runs(0..self.count(), self.frame.rows.filter(|_| output.has_gaps()))
            {
                let start = output.on_host::<MaybeUninit<T>>(first.index);
                source.fill(first.index, std::slice::from_raw_parts_mut(start, len));
            }
        })
    }

    /// Runs a pass of the CPU that catches its own faults, on all indices.
    pub fn pass(&self, name: &'static str, on_cpu: &OnCpu) -> Result<()> {
        let work = Work::new(0..self.count(), 1);
        self.run(name, || on_cpu(&work))?.map_err(|panic| self.fault(panic))
    }

    /// Whether the tree fits on the stack.
    pub fn can_reduce<T>(&self) -> bool {
        short::can_reduce::<T>(self.count())
    }

    pub fn can_scan<T>(&self) -> bool {
        short::can_scan::<T>(self.count())
    }

    pub fn reduce<T: Element>(
        &self,
        source: &dyn Source<T>,
        operator: &dyn Operator<T>,
        fused: Option<&dyn Fused<T>>,
    ) -> Result<T> {
        // SAFETY: the source has a value for each index.
        self.run("reduce", || unsafe { short::reduce(self.count(), source, operator, fused) })
    }

    /// An exclusive scan has a `first` value.
    pub fn scan<T: Element>(
        &self,
        source: &dyn Source<T>,
        operator: &dyn Operator<T>,
        first: Option<T>,
    ) -> Result<Storage> {
        let scan = |values: &mut [MaybeUninit<T>]| {
            // SAFETY: the source has a value for each index, and `fill` initialises them all.
            let values = unsafe {
                source.fill(0, values);
                values.assume_init_mut()
            };
            short::scan(values, operator);
            if let Some(first) = first {
                values.copy_within(..values.len() - 1, 1);
                values[0] = first;
            }
        };
        // SAFETY: as above.
        unsafe {
            Storage::settled(self.frame.context, self.frame.extent, |values| {
                self.run("scan", || scan(values))
            })
        }
    }

    pub fn can_compact<T>(&self) -> bool {
        short::has_room::<T>(self.count())
    }

    pub fn compact<T: Element>(&self, compact: &Compact<T>) -> Result<Storage> {
        short::with_room(self.count(), |room| {
            let count =
                self.run("filter", || compact(0..self.count(), room, &mut Tally::default()))?;
            // SAFETY: it has written that many.
            self.store(unsafe { room[..count].assume_init_ref() })
        })
    }

    pub fn store<T: Element>(&self, values: &[T]) -> Result<Storage> {
        let write = |room: &mut [MaybeUninit<T>]| {
            room.write_copy_of_slice(values);
            Ok(())
        };
        // SAFETY: it copies them all.
        unsafe { Storage::settled(self.frame.context, Extent::Line(values.len()), write) }
    }
}
