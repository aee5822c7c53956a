//! A compaction in a single pass, on a GPU that can chain. Nobody knows beforehand how many values
//! will be kept, so they go to a buffer of a bounded size, which becomes the output if they fill
//! enough of it. Only what does not fit there is evaluated again.

use std::ops::Range;

use skel_codegen::Pass as KernelKind;

use super::arguments::Extra;
use super::chain::board;
use super::compaction::{Compaction, Found};
use super::launch::Launcher;
use crate::context::Part;
use crate::devices::{Queue, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan};
use crate::{Element, Result};

/// The buffers of a call have this many bytes, or as many as its stored inputs if those have more.
const BUFFER_BYTES: usize = 64 << 20;
/// But they take at most one part in this many of a device's memory.
const SHARE_OF_MEMORY: usize = 8;
/// The values stay in their buffer if they fill one part in this many. Copying fewer costs little.
const WORTH_KEEPING: usize = 4;
/// The tiles of one launch, which bounds its board, and keeps its count below 2^32.
const MOST_TILES: usize = 1 << 18;

/// Where the kept values of some indices wait for the output.
pub struct Buffered {
    place: Slice,
    /// The values that the whole buffer has room for.
    capacity: usize,
}

/// The buffer, if it has all of these values and little else.
pub fn buffer_worth_keeping<'a, T>(found: &'a [Found<T>]) -> Option<&'a Slice> {
    let first = found.first()?.buffered.as_ref()?;
    let count: usize = found.iter().map(|own| own.count).sum();
    let has_all = found.iter().all(|own| own.buffered.is_some());
    (has_all && count >= first.capacity / WORTH_KEEPING).then_some(&first.place)
}

impl<T: Element> Compaction<'_, T> {
    fn selector(&self, queue: &Queue, device: usize) -> Result<Launcher<'_>> {
        Launcher::new(queue, device, KernelKind::Select, Format::of::<Option<T>>(), self.plan, None)
    }

    /// The values that a part's buffer may have room for.
    fn capacity(&self, queue: &Queue, part: &Part) -> usize {
        let len = self.domain.extent.count();
        let stored: usize = self.plan.inputs().map(|input| (input.storage.format)().size).sum();
        let bytes = BUFFER_BYTES
            .max(stored.saturating_mul(len))
            .min(queue.owner.memory_limit() / SHARE_OF_MEMORY);
        let of_the_call = (bytes / Format::of::<T>().size).min(len);
        (of_the_call as u128 * part.range.len() as u128 / len as u128) as usize
    }

    /// Counts the kept values of some indices, and stores as many as there is room for.
    fn select(
        &self,
        queue: &mut Queue,
        (kernel, range): (&Launcher, &Range<usize>),
        (place, room): (&Slice, usize),
    ) -> Result<usize> {
        let tiles = kernel.tiles(range.clone(), kernel.largest_tile(), 0);
        let board = board(queue, kernel.device, tiles.groups, tiles.groups + 2)?;
        let count = board.skip(tiles.groups + 1);
        let extras = [Extra::Buffer(&board), Extra::Buffer(&count), Extra::Number(room)];
        // SAFETY: the kernel stores no more than there is room for, and its last group the count.
        unsafe {
            kernel.launch(queue, tiles, place, &extras)?;
            Ok(queue.read::<usize>(&count, 1)?[0])
        }
    }

    /// A device that `has_no_room` only counts.
    pub(super) fn select_into_buffer<'a>(
        &self,
        queue: &mut Queue,
        part: &Part,
        has_no_room: bool,
    ) -> Result<Vec<Found<'a, T>>> {
        let (kernel, size) = (self.selector(queue, part.device)?, Format::of::<T>().size);
        let wanted = if has_no_room { 0 } else { self.capacity(queue, part) };
        let (buffer, capacity) = match queue.owner.scratch(wanted, size) {
            Err(error) if error.is_out_of_device_memory() => (queue.owner.scratch(0, size)?, 0),
            buffer => (buffer?, wanted),
        };
        let (step, mut filled) = (MOST_TILES * kernel.largest_tile(), 0);
        let select_from = |start: usize| {
            let (range, place) =
                (start..part.range.end.min(start.saturating_add(step)), buffer.skip(filled));
            let count = self.select(queue, (&kernel, &range), (&place, capacity - filled))?;
            let buffered = (count <= capacity - filled && capacity > 0)
                .then_some(Buffered { place, capacity });
            filled += if buffered.is_some() { count } else { 0 };
            Ok(Found { buffered, ..Found::counted(range, count) })
        };
        part.range.clone().step_by(step).map(select_from).collect()
    }

    /// Brings the values to a place with room for all.
    pub(super) fn write_selected(
        &self,
        queue: &mut Queue,
        device: usize,
        found: &[Found<T>],
        place: &Slice,
    ) -> Result<()> {
        let (mut place, format) = (place.clone(), Format::of::<T>());
        for Found { range, count, buffered, .. } in found.iter().filter(|own| own.count > 0) {
            if let Some(buffered) = buffered {
                let values = Plan { nodes: vec![Node::Scratch(buffered.place.clone(), 0, format)] };
                let copy = Launcher::new(queue, device, KernelKind::Map, format, &values, None)?;
                // SAFETY: the buffer has that many, and the place has room for them.
                unsafe {
                    copy.launch(queue, copy.tiles(0..*count, copy.tile(*count), 0), &place, &[])?
                };
            } else if self.select(
                queue,
                (&self.selector(queue, device)?, range),
                (&place, *count),
            )? != *count
            {
                return Err(self.unrepeatable());
            }
            place = place.skip(*count);
        }
        Ok(())
    }
}
