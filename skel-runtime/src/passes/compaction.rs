//! The two passes that write the values that are `Some`: one counts them, and one writes them.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Mutex;

use skel_codegen::Pass as KernelKind;
use skel_cpu::{Panic, Work, loops};
use skel_lanes::MOST_LANES;

use super::Pass;
use super::arguments::Extra;
use super::lanes::{Gangs, Sink};
use super::launch::Launcher;
use super::output::write_on_device;
use super::selection::{Buffered, buffer_worth_keeping};
use crate::context::Part;
use crate::devices::{Queue, Slice};
use crate::element::Format;
use crate::plan::{Domain, Plan, fault};
use crate::storage::{Arena, Offsets, Pages, Window};
use crate::sync::lock;
use crate::{Element, Error, Result};

/// What one call of the user's loop looks at.
const TILE: usize = 4096;
/// A device skips the groups that found nothing, so more groups repeat less work.
const GROUPS_FOR_EACH_NEEDED: usize = 4;

/// The output would have gaps, or lack values.
const UNREPEATABLE: &str =
    "it kept other values when it ran again; `eval` the `Option`s first, and `flatten` those";

/// Writes the kept values of some indices, for all of which there is room, and counts them.
pub type Compact<'a, T> =
    dyn Fn(Range<usize>, &mut [MaybeUninit<T>], &mut Tally) -> usize + Sync + 'a;

/// What the CPU has kept of a span so far.
#[derive(Default)]
pub struct Tally<'a> {
    pub seen: usize,
    pub kept: usize,
    /// Where the segments start that are still to come.
    ahead: &'a [usize],
    /// What had been kept at the start of each of the others.
    passed: Vec<usize>,
}

impl Tally<'_> {
    #[inline(always)]
    pub fn reach(&mut self, index: usize, more_kept: usize) {
        while let [start, rest @ ..] = self.ahead
            && *start <= index
        {
            self.passed.push(self.kept + more_kept);
            self.ahead = rest;
        }
    }
}

pub struct Compaction<'a, T> {
    pub plan: &'a Plan<'a>,
    pub domain: &'a Domain<'a>,
    /// Only the CPU can follow these.
    pub segments: Option<&'a Offsets>,
    pub compact: &'a Compact<'a, T>,
    pub gangs: Option<Gangs<'a>>,
}

/// Counts the kept values in some pieces of each part.
pub struct CountKept<'a, T> {
    pub call: &'a Compaction<'a, T>,
    /// Where the CPU holds on to them.
    pub arena: &'a Arena<'a>,
    /// Whether a device has no room to keep anything of a part.
    pub evicts: &'a (dyn Fn(usize) -> bool + Sync),
}

impl<'a, T: Element> Pass for CountKept<'a, T> {
    type Output = Vec<Found<'a, T>>;

    fn name(&self) -> &'static str {
        "count"
    }

    fn on_cpu(&self, _: usize, part: &Part) -> Result<Self::Output> {
        self.call.count_on_cpu(part, self.arena)
    }

    fn on_accelerator(&self, queue: &mut Queue, _: usize, part: &Part) -> Result<Self::Output> {
        if queue.can_chain() {
            return self.call.select_into_buffer(queue, part, (self.evicts)(part.device));
        }
        self.call.count_on_device(queue, part)
    }
}

/// Writes them.
pub struct WriteKept<'a, T> {
    pub call: &'a Compaction<'a, T>,
    pub found: &'a [Vec<Found<'a, T>>],
    /// Where each piece of each part starts in the output, and where its last ends.
    pub starts: &'a [Vec<usize>],
    /// Unwritten elements of `T`.
    pub output: Window<'a>,
    /// Whether a device has no room to keep what it writes.
    pub evicts: &'a (dyn Fn(usize) -> bool + Sync),
}

impl<T: Element> Pass for WriteKept<'_, T> {
    type Output = ();

    fn name(&self) -> &'static str {
        "filter"
    }

    fn on_cpu(&self, position: usize, _: &Part) -> Result<Self::Output> {
        let starts = &self.starts[position];
        if starts.first() == starts.last() {
            return Ok(());
        }
        self.call.write_on_cpu(&self.found[position], starts, self.output)
    }

    fn on_accelerator(
        &self,
        queue: &mut Queue,
        position: usize,
        part: &Part,
    ) -> Result<Self::Output> {
        let starts = &self.starts[position];
        let own = Part { device: part.device, range: starts[0]..starts[starts.len() - 1] };
        if own.range.is_empty() {
            return Ok(());
        }
        let found = &self.found[position];
        if let Some(buffer) = buffer_worth_keeping(found) {
            self.output.storage.adopt_on(own.device, own.range, buffer);
            return Ok(());
        }
        write_on_device(queue, self.output, &own, false, |queue, place| match queue.can_chain() {
            true => self.call.write_selected(queue, part.device, found, place),
            false => self.call.write_on_device(queue, part, starts, place),
        })?;
        if (self.evicts)(own.device) {
            self.output.storage.evict(own.device, &own.range)
        } else {
            Ok(())
        }
    }
}

/// Gathers the kept values of a tile.
struct Keeper<'a, 'b, T> {
    compact: &'a Compact<'a, T>,
    tally: &'a mut Tally<'b>,
    /// It has room for the whole tile.
    kept: &'a mut [MaybeUninit<T>],
    count: usize,
    /// Whether each of a gang's values is kept.
    flags: [u8; MOST_LANES],
}

impl<T> Keeper<'_, '_, T> {
    fn note(&mut self, seen: usize, kept: usize) {
        (self.tally.seen, self.tally.kept) = (self.tally.seen + seen, self.tally.kept + kept);
        self.count += kept;
    }
}

impl<T: Copy> Sink for Keeper<'_, '_, T> {
    unsafe fn compute(&mut self, range: Range<usize>) {
        let kept = (self.compact)(range.clone(), &mut self.kept[self.count..], self.tally);
        self.note(range.len(), kept);
    }

    fn places(&mut self, _: usize) -> [*mut u8; 2] {
        [self.kept[self.count..].as_mut_ptr().cast(), self.flags.as_mut_ptr()]
    }

    fn accept(&mut self, range: Range<usize>) {
        let (values, mut count) = (&mut self.kept[self.count..], 0);
        self.flags[range.len()..range.len().next_multiple_of(64)].fill(0);
        for (first, flags) in (0..range.len()).step_by(64).zip(self.flags.as_chunks().0) {
            let mut mask = loops::mask_of(flags);
            while mask != 0 {
                let lane = first + mask.trailing_zeros() as usize;
                self.tally.reach(range.start + lane, count);
                values[count] = values[lane];
                (mask, count) = (mask & (mask - 1), count + 1);
            }
        }
        self.tally.reach(range.end - 1, count);
        self.note(range.len(), count);
    }
}

/// What a thread or a group has found among some indices.
pub struct Found<'a, T> {
    pub(super) range: Range<usize>,
    pub count: usize,
    /// The CPU holds on to them while it has room, and else computes them again.
    pub(super) values: Option<Pages<'a, T>>,
    /// So does a GPU that can chain.
    pub(super) buffered: Option<Buffered>,
    /// The count before each segment that starts here.
    pub segments: Vec<usize>,
}

impl<T> Found<'_, T> {
    pub(super) fn counted(range: Range<usize>, count: usize) -> Self {
        Found { range, count, values: None, buffered: None, segments: Vec::new() }
    }
}

impl<T: Element> Compaction<'_, T> {
    /// Counts into a new buffer; or else writes to a place, with the given start for each group.
    fn launch(
        &self,
        queue: &mut Queue,
        part: &Part,
        writes: Option<(&[usize], &Slice)>,
    ) -> Result<(Slice, usize)> {
        let kernel = Launcher::new(
            queue,
            part.device,
            KernelKind::Compact,
            Format::of::<Option<T>>(),
            self.plan,
            None,
        )?;
        let tiles = kernel.spans(part.range.clone(), GROUPS_FOR_EACH_NEEDED * kernel.enough_groups);
        let (groups, buffer) = (tiles.groups, queue.owner.scratch(tiles.groups + 2, 8)?);
        writes.map(|(starts, _)| queue.write(starts, &buffer)).transpose()?;
        let extras = [Extra::Buffer(&buffer), Extra::Number(writes.is_some().into())];
        // SAFETY: there is a count for each group, and none writes more than it has counted.
        unsafe { kernel.launch(queue, tiles, writes.map_or(&buffer, |writes| writes.1), &extras)? };
        Ok((buffer, groups))
    }

    fn count_on_device<'a>(&self, queue: &mut Queue, part: &Part) -> Result<Vec<Found<'a, T>>> {
        let (buffer, groups) = self.launch(queue, part, None)?;
        // SAFETY: each group has written its count.
        let counts = unsafe { queue.read(&buffer, groups)? };
        Ok(counts.into_iter().map(|count| Found::counted(0..0, count)).collect())
    }

    fn write_on_device(
        &self,
        queue: &mut Queue,
        part: &Part,
        starts: &[usize],
        place: &Slice,
    ) -> Result<()> {
        let own = Vec::from_iter(starts.iter().map(|start| start - starts[0]).chain([0]));
        let (buffer, groups) = self.launch(queue, part, Some((&own, place)))?;
        // SAFETY: it is the last number that was sent.
        let differing: Vec<usize> = unsafe { queue.read(&buffer.skip(groups + 1), 1)? };
        if differing == [0] { Ok(()) } else { Err(self.unrepeatable()) }
    }

    pub(super) fn unrepeatable(&self) -> Error {
        fault(&[self.plan], Panic { message: UNREPEATABLE.to_string(), location: None })
    }

    fn for_each_tile(&self, range: &Range<usize>, tally: &mut Tally, mut visit: impl FnMut(&[T])) {
        let mut scratch = Vec::with_capacity(TILE.min(range.len()));
        for start in range.clone().step_by(TILE) {
            let (kept, tile) = (scratch.spare_capacity_mut(), start..range.end.min(start + TILE));
            let mut keeper = Keeper { compact: self.compact, tally, kept, count: 0, flags: [0; _] };
            // SAFETY: the plan has been read on the host, there is room for the tile, and the
            // keeper has written as many as it counts.
            visit(unsafe {
                match &self.gangs {
                    Some(gangs) => gangs.run(tile, &mut keeper),
                    None => keeper.compute(tile),
                }
                keeper.kept[..keeper.count].assume_init_ref()
            });
        }
    }

    fn count_on_cpu<'a>(&self, part: &Part, arena: &'a Arena) -> Result<Vec<Found<'a, T>>> {
        self.plan.read_on_host(&part.range)?;
        let offsets =
            self.segments.map_or(Ok(&[][..]), |segments| segments.read_on_host(&segments.own))?;
        let all = Mutex::new(Vec::new());
        let outcome = skel_cpu::for_each_span(&self.domain.launch_on_cpu(&part.range), &|range| {
            let (mut count, mut values) = (0, Some(Pages::new()));
            let first = offsets.partition_point(|&start| start < range.start);
            let mut tally = Tally { ahead: &offsets[first..], ..Tally::default() };
            self.for_each_tile(&range, &mut tally, |kept| {
                values.take_if(|pages| pages.extend(arena, kept).is_none());
                count += kept.len();
            });
            lock(&all).push(Found {
                values,
                segments: tally.passed,
                ..Found::counted(range, count)
            });
            Ok(())
        });
        outcome.map_err(|panic| fault(&[self.plan], panic))?;
        let mut all = std::mem::take(&mut *lock(&all));
        all.sort_unstable_by_key(|found| found.range.start);
        Ok(all)
    }

    fn write_on_cpu(&self, found: &[Found<T>], starts: &[usize], output: Window) -> Result<()> {
        let written = starts[0]..starts[found.len()];
        output.storage.reserve_on_host(&written)?;
        let work = Work::new(0..found.len(), (written.len() / found.len() * size_of::<T>()) as u64);
        let write_pieces = |span: Range<usize>| {
            for (found, &start) in found[span.clone()].iter().zip(&starts[span]) {
                // SAFETY: the output is new, and each piece has its own room there.
                let mut rest = unsafe {
                    std::slice::from_raw_parts_mut(
                        output.on_host::<MaybeUninit<T>>(start),
                        found.count,
                    )
                };
                let write = |kept: &[T]| {
                    rest.split_off_mut(..kept.len()).expect(UNREPEATABLE).write_copy_of_slice(kept);
                };
                match &found.values {
                    Some(pages) => pages.iter().for_each(write),
                    None => self.for_each_tile(&found.range, &mut Tally::default(), write),
                }
                assert!(rest.is_empty(), "{UNREPEATABLE}");
            }
            Ok(())
        };
        let outcome =
            output.storage.with_blocks_in_place(|| skel_cpu::for_each_span(&work, &write_pieces));
        outcome.map_err(|panic| fault(&[self.plan], panic))?;
        output.storage.note_write(None, written.into(), false);
        Ok(())
    }
}
