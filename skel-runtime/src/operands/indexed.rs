//! The CPU's loops that send each value to a place that its index or key names.
//!
//! A pass only runs these on indices that it has made current on the host.

use std::alloc::Layout;
use std::ops::Range;

use skel_codegen::DIGITS;
use skel_cpu::{BLOCKS_IN_TURNS, BinOperator, Binning, Buckets, Panic, Waiting, Work, loops};

use super::argument::{Argument, Arguments, Function};
use super::functions::Bound;
use super::reader::Reader;
use crate::number::is_primitive;
use crate::passes::values_on_host;
use crate::storage::{Cell, Storage, Window};
use crate::{Element, Key};

/// The CPU's share of a [`Delivery`](crate::passes::Delivery), whose target holds elements of `T`.
/// The pairs have no rows, and their indices are stored.
pub fn delivery_loop<'a, T: Element, F: Fn(T, T) -> T>(
    pairs: &'a impl Argument<(usize, T)>,
    target: Window<'a>,
    operator: &'a (impl Fn() -> F + Sync),
) -> impl Fn(Range<usize>, Range<usize>) -> Result<(), Panic> + Sync {
    move |positions, part| {
        let (first, lowest, pool) =
            (positions.start, part.start, &target.storage.context.0.host_pool);
        let reader = || {
            let reader = pairs.reader_from(Cell { index: first, row: 0, column: first });
            #[inline(always)]
            move |offset| {
                // SAFETY: the offsets are those of the positions.
                let (index, value) = unsafe { reader.read(offset) };
                (index.wrapping_sub(lowest), value)
            }
        };
        // SAFETY: the part is current on the host and borrowed mutably, the memory has room for that many,
        // and stored indices stay the same.
        unsafe {
            let part = std::slice::from_raw_parts_mut(target.on_host::<T>(lowest), part.len());
            let wanted = skel_cpu::room_to_deliver(positions.len(), part);
            // Without room it only takes longer.
            let memory = pool.allocate(Layout::new::<Waiting<T>>(), wanted, 1).ok();
            let room = memory.as_ref().map_or(&mut [][..], |own| {
                std::slice::from_raw_parts_mut(own.start().cast(), wanted)
            });
            let outcome = skel_cpu::deliver((0..positions.len(), reader), (part, operator), room);
            memory.into_iter().for_each(|memory| pool.release(memory));
            outcome
        }
    }
}

/// An operator, and the function that checks a bin against the number of all.
pub struct IntoBins<'a, O, N>(pub &'a O, pub N);

impl<B: Copy, T: Copy, F, Values, A, N> BinOperator<B, T> for IntoBins<'_, Bound<F, Values, A>, N>
where
    F: Function<(T, (T, Values)), T>,
    A: Arguments<Values>,
    N: Fn(B, usize) -> Option<usize> + Copy + Sync,
{
    fn fold(&self, totals: &mut [T], bins: &[B], values: &[T]) {
        loops::fold_into_bins::<1, _, _, _, _>(totals, bins, values, self.1, self.0.closure());
    }

    fn fold_in_turns(&self, totals: &mut [T], bins: &[B], values: &[T]) {
        loops::fold_into_bins::<BLOCKS_IN_TURNS, _, _, _, _>(
            totals,
            bins,
            values,
            self.1,
            self.0.closure(),
        );
    }

    fn join(&self, left: &mut [T], right: &[T]) {
        self.0.combine_rows(left, right);
    }
}

/// The CPU's share of [`FoldBlocks`](crate::passes::FoldBlocks), whose table holds elements of `T`. If it
/// has all the work, it also leaves the totals of all rows in the first.
pub fn binning_loop<'a, B: Element, T: Element>(
    binning: Binning<'a, B, T>,
    table: Window<'a>,
    is_undivided: bool,
) -> impl Fn(&Work) -> Result<(), Panic> + Sync {
    // SAFETY: the sources are current on the host, and the table has room for the rows, which are then written.
    move |work| unsafe {
        let start = table.on_host::<T>(work.range.start / binning.stretch * binning.bin_count);
        binning.run(work, start)?;
        if !is_undivided {
            return Ok(());
        }
        binning.join_rows(std::slice::from_raw_parts_mut(start, table.extent.count()))
    }
}

/// Sorts a line of `T` by one of as many primitives of one digit, if a lone CPU can do that at once.
pub fn sort_by_one_digit<K: Key, T: Element>(
    keys: Window,
    values: Window,
) -> crate::Result<Option<Storage>> {
    let (context, all) = (&values.storage.context, 0..values.extent.count());
    let is_ready = |own: Window| own.storage.is_settled() && own.extent.count() == all.len();
    if !is_primitive::<K>() || all.is_empty() || !is_ready(keys) || !is_ready(values) {
        return Ok(None);
    }
    context.scope().map_or(Ok(()), |scope| scope.check())?;
    context.0.counters.launches.add(1);
    let _span = context.0.devices[0].track.span("sort", String::new);
    // SAFETY: the host has both for good, a primitive's key is the same every time, and the buckets
    // then fill the output.
    unsafe {
        let (extent, keys, values) =
            (values.extent, values_on_host::<K>(keys, &all), values_on_host::<T>(values, &all));
        let digit = |index: usize| keys[index].sort_key() as usize;
        let buckets = Buckets::count(all, DIGITS, || digit);
        Storage::settled::<T>(context, extent, |room| {
            buckets.deal(buckets.in_a_row(room.as_mut_ptr().cast()), || {
                |index| (digit(index), values[index])
            });
            Ok(())
        })
        .map(Some)
    }
}
