//! A radix sort on a GPU. One kernel counts all digits, and each that is not the same in all keys
//! then takes a pass: a single kernel if the GPU can chain, and else one to count and one to move.

use skel_codegen::{BAND, DIGIT_BITS, DIGITS, Pass as KernelKind};

use super::arguments::Extra;
use super::chain::{board, clear};
use super::launch::{Launcher, Tiles};
use super::radix::RadixSort;
use crate::context::Part;
use crate::devices::{Queue, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan};
use crate::{Element, Result};

/// A chained kernel counts in 30 bits.
const MOST_CHAINED: usize = (1 << 30) - (1 << 16);
/// A sort's groups are so large that a multiprocessor holds few.
const SHARE_OF_GROUPS: usize = 2;

/// A digit in which some keys differ.
struct Digit {
    shift: usize,
    /// Where the keys with each of its values start.
    starts: Slice,
}

/// What one pass reads: the elements, and their keys alone.
type Source<'a> = [&'a Plan<'a>; 2];

impl<T: Element> RadixSort<'_, T> {
    /// The last pass writes to the first place.
    pub(super) fn sort_on_a_gpu(
        &self,
        queue: &mut Queue,
        part: &Part,
        places: [&Slice; 2],
    ) -> Result<()> {
        let ([input, key], format) = (self.plans, Format::of::<T>());
        let digits = self.differing_digits(queue, part)?;
        if digits.is_empty() {
            let copy = Launcher::new(queue, part.device, KernelKind::Map, format, input, None)?;
            let tiles = copy.tiles(part.range.clone(), copy.largest_tile(), 0);
            // SAFETY: the place has room for the part.
            return unsafe { copy.launch(queue, tiles, places[0], &[]) };
        }
        for (done, digit) in digits.iter().enumerate() {
            let left = digits.len() - 1 - done;
            let last = Node::Scratch(places[(left + 1) % 2].clone(), part.range.start, format);
            let call = key.nodes.last().expect("a plan has a root").clone();
            let [values, keys] = [vec![last.clone()], vec![last, call]].map(|nodes| Plan { nodes });
            let source = if done == 0 { [input, self.keys] } else { [&values, &keys] };
            if queue.can_chain() && part.range.len() <= MOST_CHAINED {
                self.sweep_once(queue, part, (source[0], digit), places[left % 2])?;
            } else {
                self.count_and_move(queue, part, (source, digit), places[left % 2])?;
            }
        }
        Ok(())
    }

    fn differing_digits(&self, queue: &mut Queue, part: &Part) -> Result<Vec<Digit>> {
        let bits = self.differing.trailing_zeros()..self.differing.ilog2() + 1;
        let shifts = Vec::from_iter(bits.step_by(DIGIT_BITS as usize).map(|shift| shift as usize));
        let kernel = counter(queue, part, self.keys)?;
        let tiles =
            in_elements(kernel.spans(part.range.clone(), kernel.enough_groups / SHARE_OF_GROUPS));
        let (counts, len) = (queue.owner.scratch(shifts.len() * DIGITS, 8)?, shifts.len() * DIGITS);
        // SAFETY: there is a counter for each value of each digit, and all are cleared.
        let mut starts: Vec<usize> = unsafe {
            clear(queue, part.device, &counts, len)?;
            kernel.launch(
                queue,
                tiles,
                &counts,
                &[shifts[0], shifts.len(), 0].map(Extra::Number),
            )?;
            queue.read(&counts, len)?
        };
        let mut digits = Vec::new();
        for (position, own) in starts.chunks_mut(DIGITS).enumerate() {
            if !own.contains(&part.range.len()) {
                digits.push(Digit {
                    shift: shifts[position],
                    starts: counts.skip(position * DIGITS),
                });
            }
            own.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        }
        queue.write(&starts, &counts)?;
        Ok(digits)
    }

    fn mover<'p>(
        &'p self,
        queue: &Queue,
        (part, kind): (&Part, KernelKind),
        input: &'p Plan<'p>,
    ) -> Result<Launcher<'p>> {
        Launcher::new(
            queue,
            part.device,
            kind,
            Format::of::<T>(),
            input,
            Some((self.plans[1], None)),
        )
    }

    fn sweep_once(
        &self,
        queue: &mut Queue,
        part: &Part,
        (input, digit): (&Plan, &Digit),
        place: &Slice,
    ) -> Result<()> {
        let kernel = self.mover(queue, (part, KernelKind::Onesweep), input)?;
        let tiles = kernel.tiles(part.range.clone(), kernel.largest_tile(), 0);
        let board = board(queue, part.device, tiles.groups, 4 + tiles.groups * DIGITS / 2)?;
        let extras =
            [Extra::Buffer(&board), Extra::Number(digit.shift), Extra::Buffer(&digit.starts)];
        // SAFETY: the keys are those that were counted, so each element has a place in the part's room.
        unsafe { kernel.launch(queue, tiles, place, &extras) }
    }

    fn count_and_move(
        &self,
        queue: &mut Queue,
        part: &Part,
        ([input, keys], digit): (Source, &Digit),
        place: &Slice,
    ) -> Result<()> {
        let (mover, counter) =
            (self.mover(queue, (part, KernelKind::Radix), input)?, counter(queue, part, keys)?);
        let tiles =
            in_elements(mover.spans(part.range.clone(), mover.enough_groups / SHARE_OF_GROUPS));
        let bands = tiles.groups.div_ceil(BAND);
        let counts = queue.owner.scratch((bands + tiles.groups) * DIGITS, 8)?;
        // SAFETY: each band and each group has its counters, and those of the bands are cleared.
        unsafe {
            clear(queue, part.device, &counts, bands * DIGITS)?;
            counter.launch(
                queue,
                tiles.clone(),
                &counts,
                &[digit.shift, 1, bands].map(Extra::Number),
            )?;
        }
        // The writes trust the counts.
        if counter.can_fault() {
            queue.finish()?;
        }
        let extras = [
            Extra::Number(digit.shift),
            Extra::Buffer(&counts),
            Extra::Number(bands),
            Extra::Buffer(&digit.starts),
        ];
        // SAFETY: each group moves the keys that it has counted, within the part's room.
        unsafe { mover.launch(queue, tiles, place, &extras)? };
        if mover.can_fault() { queue.finish() } else { Ok(()) }
    }
}

fn counter<'p>(queue: &Queue, part: &Part, keys: &'p Plan<'p>) -> Result<Launcher<'p>> {
    Launcher::new(queue, part.device, KernelKind::Digits, Format::of::<u64>(), keys, None)
}

/// Two kernels with different tiles must agree on what each group takes.
fn in_elements(tiles: Tiles) -> Tiles {
    Tiles { span: tiles.span * tiles.tile, ..tiles }
}
