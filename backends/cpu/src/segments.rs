//! Reduce and scan of each segment, with the grouping of a vector of its elements.
//!
//! Short segments are evaluated many at a time. A thread takes a longer one by itself, and all
//! threads share one that would keep the others waiting.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::memory::{Scratch, Shared, tile_len};
use crate::short::total_of;
use crate::{Forest, Operator, Panic, Prefix, Source, Work, for_each_span, threads};

/// Where segments start.
#[derive(Clone, Copy, Debug)]
pub enum Cuts<'a> {
    /// At each multiple of this.
    Regular(usize),
    /// At these indices, of which the last is the end.
    Ragged(usize, &'a [usize]),
}

impl Cuts<'_> {
    fn start(self, segment: usize) -> usize {
        match self {
            Cuts::Regular(len) => segment * len,
            Cuts::Ragged(first, offsets) => offsets[segment - first],
        }
    }

    fn of(self, segment: usize) -> Range<usize> {
        self.start(segment)..self.start(segment + 1)
    }

    /// Both segments and elements take time.
    fn weight_before(self, segment: usize) -> usize {
        self.start(segment) + segment
    }

    fn first_from(self, mut segments: Range<usize>, weight: usize) -> usize {
        while !segments.is_empty() {
            let middle = segments.start.midpoint(segments.end);
            if self.weight_before(middle) < weight {
                segments.start = middle + 1
            } else {
                segments.end = middle
            }
        }
        segments.start
    }
}

/// A reduce or a scan of each segment.
pub struct Segments<'a, T> {
    /// The segments.
    pub cuts: Cuts<'a>,
    /// Their elements.
    pub source: &'a dyn Source<T>,
    /// What combines those.
    pub operator: &'a dyn Operator<T>,
    /// The total of an empty segment.
    pub identity: T,
    /// Whether the output has a prefix for each element, and not a total for each segment.
    pub scans: bool,
    /// The place for segment or element 0.
    pub output: Shared<T>,
}

/// A source, from the given index on.
struct From<'a, T>(&'a dyn Source<T>, usize);

// SAFETY: it passes each call on.
unsafe impl<T> Source<T> for From<'_, T> {
    unsafe fn fill(&self, start: usize, values: &mut [MaybeUninit<T>]) {
        // SAFETY: the caller vouches for the indices.
        unsafe { self.0.fill(self.1 + start, values) }
    }

    fn in_memory(&self, start: usize) -> Option<*const T> {
        self.0.in_memory(self.1 + start)
    }
}

impl<T: Copy + Send + Sync> Segments<'_, T> {
    /// Works on a range of segments, each of whose elements has the work's cost.
    ///
    /// # Safety
    ///
    /// The source has their elements, and the output has room for their results.
    pub unsafe fn run(&self, &Work { range: ref all, cost, grain }: &Work) -> Result<(), Panic> {
        let (cuts, tile, shared) = (self.cuts, tile_len::<T>(), Mutex::new(Vec::new()));
        let work =
            Work { range: cuts.weight_before(all.start)..cuts.weight_before(all.end), cost, grain };
        let fair_share = work.range.len() / (4 * threads());
        for_each_span(&work, &|span| {
            let [mut next, end] =
                [span.start, span.end].map(|weight| cuts.first_from(all.clone(), weight));
            let mut scratch = Scratch::new(4 * tile);
            while next < end {
                let (first, start) = (next, cuts.start(next));
                next += (first..end)
                    .take_while(|&segment| cuts.start(segment + 1) - start <= tile)
                    .count();
                if next > first {
                    // SAFETY: the caller vouches for these segments, and no other span has them.
                    unsafe { self.short(first..next, scratch.values()) };
                    continue;
                }
                next += 1;
                let own = Work::new(cuts.of(first), cost);
                if own.range.len() > fair_share && own.worthwhile_threads() > 1 {
                    shared.lock().unwrap_or_else(PoisonError::into_inner).push(first);
                } else {
                    // SAFETY: as above.
                    unsafe { self.long(first, (0, grain))? };
                }
            }
            Ok(())
        })?;
        let shared = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: as above.
        shared.into_iter().try_for_each(|segment| unsafe { self.long(segment, (cost, grain)) })
    }

    unsafe fn long(&self, segment: usize, (cost, grain): (u64, usize)) -> Result<(), Panic> {
        let (elements, operator) = (self.cuts.of(segment), self.operator);
        let (work, source) =
            (Work { range: 0..elements.len(), cost, grain }, From(self.source, elements.start));
        let (mut forest, identity) = (Forest::default(), self.identity);
        // SAFETY: the caller vouches for the segment.
        unsafe {
            if self.scans {
                let from = (forest, Prefix { inclusive: true, identity });
                return crate::scan(&work, &source, operator, from, self.output.at(elements.start));
            }
            let blocks = crate::reduce(&work, &source, operator, None)?;
            crate::catch(|| {
                blocks.into_iter().for_each(|block| forest.push(block, operator));
                self.output.at(segment).write(forest.total(operator).unwrap_or(identity));
            })
        }
    }

    /// The segments have at most a quarter as many elements as `scratch`.
    unsafe fn short(&self, segments: Range<usize>, scratch: &mut [MaybeUninit<T>]) {
        let (start, end) = (self.cuts.start(segments.start), self.cuts.start(segments.end));
        let (values, scratch) = scratch.split_at_mut(end - start);
        // SAFETY: the caller vouches for the segments, and `fill` initialises the values.
        unsafe {
            self.source.fill(start, values);
            if let Cuts::Regular(len @ 1..) = self.cuts
                && !self.scans
            {
                let totals = self.output.at(segments.start).cast();
                let totals = std::slice::from_raw_parts_mut(totals, segments.len());
                return reduce_rows(
                    self.operator,
                    (values.assume_init_ref(), len),
                    totals,
                    scratch,
                );
            }
            for segment in segments {
                let own = self.cuts.of(segment);
                let values = values[own.start - start..own.end - start].assume_init_ref();
                if self.scans {
                    let prefixes =
                        std::slice::from_raw_parts_mut(self.output.at(own.start).cast(), own.len());
                    scan(self.operator, values, prefixes, scratch);
                } else {
                    let total = total_of(values, self.operator, scratch);
                    self.output.at(segment).write(total.unwrap_or(self.identity));
                }
            }
        }
    }
}

/// No pair spans two rows of an even length, so those go up a level together.
fn reduce_rows<'a, T: Copy>(
    operator: &dyn Operator<T>,
    (mut values, mut len): (&'a [T], usize),
    totals: &mut [MaybeUninit<T>],
    mut scratch: &'a mut [MaybeUninit<T>],
) {
    while len.is_multiple_of(2) {
        let (level, rest) = scratch.split_at_mut(values.len() / 2);
        operator.combine_pairs(level, &mut [], values);
        // SAFETY: each pair has given a total.
        (values, len, scratch) = (unsafe { level.assume_init_ref() }, len / 2, rest);
    }
    if len == 1 {
        totals.write_copy_of_slice(values);
        return;
    }
    for (total, row) in totals.iter_mut().zip(values.chunks(len)) {
        total.write(total_of(row, operator, scratch).expect("a row has values"));
    }
}

/// The prefixes of the pairs are every second prefix, and each of the others takes one step more.
fn scan<T: Copy>(
    operator: &dyn Operator<T>,
    values: &[T],
    prefixes: &mut [MaybeUninit<T>],
    scratch: &mut [MaybeUninit<T>],
) {
    let (pairs, len) = (values.len() / 2, values.len());
    let Some(&last) = values.last() else { return };
    prefixes[0].write(values[0]);
    if pairs == 0 {
        return;
    }
    let (lefts, scratch) = scratch.split_at_mut(pairs + 1);
    let (ends, scratch) = scratch.split_at_mut(pairs);
    // The totals wait where their prefixes will be spread to.
    operator.combine_pairs(&mut prefixes[1..=pairs], lefts, values);
    lefts[pairs].write(last);
    // SAFETY: each is read after the call that writes all of it.
    unsafe {
        scan(operator, prefixes[1..=pairs].assume_init_ref(), ends, scratch);
        operator.spread(&mut prefixes[1..], ends.assume_init_ref(), lefts[1..].assume_init_ref());
    }
    if len % 2 == 0 {
        prefixes[len - 1] = ends[pairs - 1];
    }
}
