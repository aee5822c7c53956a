//! Scan, in one pass over memory.
//!
//! A thread builds the trees of a span in its cache, waits its turn to add their totals to the
//! shared forest, and then sweeps the prefixes down. Spans are handed out in order, so the thread
//! that it waits for is already running.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::forest::blocks_in;
use crate::memory::{STREAMING_BYTES, Scratch, Shared, store};
use crate::tree::{Tree, block_len};
use crate::workers::Spans;
use crate::{Forest, Operator, Panic, Source, Work};

/// Which prefix a scan gives for an element.
#[derive(Clone, Copy, Debug)]
pub struct Prefix<T> {
    /// Whether it includes the element.
    pub inclusive: bool,
    /// The prefix of no elements.
    pub identity: T,
}

/// Writes the prefix of each index, the first at `output`. The forest covers all earlier indices.
///
/// # Safety
///
/// The source has a value for each index, and `output` has room for them and is not read by it.
pub unsafe fn scan<T: Copy + Send + Sync>(
    work: &Work,
    source: &dyn Source<T>,
    operator: &dyn Operator<T>,
    (forest, prefix): (Forest<T>, Prefix<T>),
    output: *mut T,
) -> Result<(), Panic> {
    let (spans, output) = (Spans::new(work, block_len::<T>()), Shared(output));
    let (forest, turn) = (Mutex::new(forest), AtomicUsize::new(work.range.start));
    let streaming = work.range.len() * size_of::<T>() >= STREAMING_BYTES;
    spans.run(&|| {
        let (mut tree, mut lefts) =
            (Tree::new(operator, work, spans.len), Scratch::new(2 * spans.len));
        let (mut blocks, mut prefixes) = (Vec::new(), Vec::new());
        while let Some(span) = spans.next() {
            let place_of =
                |block: &Range<usize>| 2 * (block.start - span.start)..2 * (block.end - span.start);
            for block in blocks_in(span.clone(), spans.len) {
                let lefts = &mut lefts.values()[place_of(&block)];
                // SAFETY: the block lies within the work.
                blocks.push(unsafe { tree.reduce_block(block, source, lefts) });
            }
            if !wait_for(&turn, span.start, &spans) {
                return;
            }
            let mut forest = forest.lock().unwrap_or_else(PoisonError::into_inner);
            prefixes.clear();
            prefixes.push(forest.prefix(operator).unwrap_or(prefix.identity));
            for block in blocks.drain(..) {
                forest.push(block, operator);
                prefixes.extend(forest.prefix(operator));
            }
            drop(forest);
            turn.store(span.end, Ordering::Release);

            for (block, &ends) in blocks_in(span.clone(), spans.len).zip(prefixes.array_windows()) {
                let lefts = &lefts.values()[place_of(&block)];
                // SAFETY: the block has been reduced, and lies within the output.
                unsafe {
                    tree.descend(block, lefts, ends, |start, prefixes| {
                        // An inclusive scan is the exclusive one, shifted by a position.
                        let values =
                            &prefixes[usize::from(prefix.inclusive)..][..prefixes.len() - 1];
                        store(values, output.at(start - work.range.start), streaming);
                    });
                }
            }
        }
    })
}

/// Whether the turn came, which it does not after a panic.
fn wait_for(turn: &AtomicUsize, start: usize, spans: &Spans) -> bool {
    let mut spins = 0_u32;
    while turn.load(Ordering::Acquire) != start {
        if spans.has_failed() {
            return false;
        }
        spins = spins.saturating_add(1);
        if spins < 1000 { std::hint::spin_loop() } else { std::thread::yield_now() }
    }
    true
}
