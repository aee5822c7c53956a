//! Rows and segments on a GPU. Short ones go in batches, of which a group takes one; a long segment
//! is cut into pieces for several groups. The device works out both, so the host never waits.

use std::ops::Range;

use skel_codegen::Pass as KernelKind;

use super::arguments::Extra;
use super::launch::{Launcher, Tiles};
use super::row_levels::RowLevels;
use crate::devices::{Queue, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan, Uniform};
use crate::storage::Offsets;
use crate::{Element, Result};

/// A window leaves one part in this many of a batch for its last segment, which may reach beyond it.
const OVERHANG: usize = 8;
/// Segments of this mean length are all cut into pieces, since few batches would have anything.
const LONG_MEAN: usize = 1024;
/// What describes a piece, and a batch.
const NUMBERS_OF_A_PIECE: usize = 4;
const NUMBERS_OF_A_BATCH: usize = 2;

/// Some segments, as the kernel of windows has shared them out.
struct Windows {
    elements: Range<usize>,
    offsets: Slice,
    count: usize,
    batches: Slice,
    pieces: Slice,
    piece_count: usize,
    piece_size: usize,
}

impl Windows {
    fn tiles_of_pieces(&self) -> Tiles {
        let tiles = Tiles::of_groups(self.elements.clone(), self.piece_size, self.piece_count);
        Tiles { pieces: Some(self.pieces.clone()), ..tiles }
    }
}

impl<T: Element> RowLevels<'_, T> {
    pub(super) fn batch_kernel<'p>(
        &'p self,
        queue: &Queue,
        input: &'p Plan<'p>,
    ) -> Result<Launcher<'p>> {
        let kind = if self.scans { KernelKind::BatchScan } else { KernelKind::BatchTotals };
        self.call.kernel(queue, self.part.device, kind, input)
    }

    /// For rows of a length that fits in the kernel's tile.
    pub(super) fn run_short_rows(
        &self,
        queue: &mut Queue,
        kernel: &Launcher,
        line: usize,
        output: &Slice,
    ) -> Result<()> {
        let (rows, tile) = (&self.part.range, kernel.largest_tile());
        let (elements, span) = (rows.start * line..rows.end * line, tile / line);
        let batches = rows.len().div_ceil(span);
        let tiles = Tiles { span, ..Tiles::of_groups(elements, tile, batches) };
        // What a kernel does not read still needs some buffer.
        let unread = || Extra::Buffer(output);
        let extras = [Extra::Number(rows.len()), Extra::Number(line), unread(), unread()];
        // SAFETY: the range is whole rows, and there is room for each one's or each element's result.
        unsafe { kernel.launch(queue, tiles, output, &extras) }
    }

    pub(super) fn run_segments(
        &self,
        queue: &mut Queue,
        input: &Plan,
        (offsets, elements): (&Offsets, Range<usize>),
        output: &Slice,
    ) -> Result<()> {
        if elements.len() / self.part.range.len() >= LONG_MEAN {
            let piece_size = self.piece_size(queue, input)?;
            let windows =
                self.share_out(queue, (offsets, elements), [piece_size, piece_size, 0])?;
            return self.run_pieces(queue, input, &windows, output);
        }
        let kernel = self.batch_kernel(queue, input)?;
        let overhang = kernel.largest_tile() / OVERHANG;
        let longest = offsets.longest.get().copied().unwrap_or(elements.len());
        let piece_size = match longest > overhang {
            true => Some(self.piece_size(queue, input)?),
            false => None,
        };
        let window = (kernel.largest_tile() - overhang).min(piece_size.unwrap_or(usize::MAX));
        let sizes = [window, piece_size.unwrap_or(window), overhang + 1];
        let windows = self.share_out(queue, (offsets, elements), sizes)?;

        let tiles = Tiles::of_groups(windows.elements.clone(), window, windows.count);
        let extras = [
            Extra::Number(self.part.range.len()),
            Extra::Number(0),
            Extra::Buffer(&windows.offsets),
            Extra::Buffer(&windows.batches),
        ];
        // SAFETY: a window and its overhang fit in a tile, and the output has room for all results.
        unsafe { kernel.launch(queue, tiles, output, &extras)? };
        piece_size.map_or(Ok(()), |_| self.run_pieces(queue, input, &windows, output))
    }

    /// The largest that the kernels of pieces allow.
    fn piece_size(&self, queue: &Queue, input: &Plan) -> Result<usize> {
        let of = |kind| {
            Result::Ok(self.call.kernel(queue, self.part.device, kind, input)?.largest_tile())
        };
        match self.scans {
            false => of(KernelKind::PieceTotals),
            true if queue.can_chain() => of(KernelKind::Scan),
            true => Ok(of(KernelKind::PieceTotals)?.min(of(KernelKind::Sweep)?)),
        }
    }

    fn share_out(
        &self,
        queue: &mut Queue,
        (offsets, elements): (&Offsets, Range<usize>),
        [window, piece_size, long_size]: [usize; 3],
    ) -> Result<Windows> {
        let (device, segments) = (self.part.device, &self.part.range);
        let (nothing, format) = (Plan { nodes: vec![Node::Indices] }, Format::of::<usize>());
        let kernel = Launcher::new(queue, device, KernelKind::Windows, format, &nothing, None)?;
        let (count, pieces_in_each) = match long_size {
            0 => (elements.len() / window + segments.len(), 1),
            _ => ((elements.len() + segments.len()).div_ceil(window), 2),
        };
        let piece_count = pieces_in_each * count;
        let windows = Windows {
            offsets: offsets.read_on(device, segments)?,
            batches: queue.owner.scratch(count * NUMBERS_OF_A_BATCH, format.size)?,
            pieces: queue.owner.scratch(piece_count * NUMBERS_OF_A_PIECE, format.size)?,
            elements,
            count,
            piece_count,
            piece_size,
        };
        let tiles =
            Tiles::of_groups(windows.elements.clone(), window, count.div_ceil(kernel.group()));
        let extras = [
            Extra::Number(count),
            Extra::Number(segments.len()),
            Extra::Buffer(&windows.offsets),
            Extra::Buffer(&windows.pieces),
            Extra::Number(piece_size),
            Extra::Number(long_size),
        ];
        // SAFETY: both buffers have room for each window.
        unsafe { kernel.launch(queue, tiles, &windows.batches, &extras)? };
        // The next kernels trust what this one has written.
        if kernel.can_fault() {
            queue.finish()?;
        }
        Ok(windows)
    }

    fn run_pieces(
        &self,
        queue: &mut Queue,
        input: &Plan,
        windows: &Windows,
        output: &Slice,
    ) -> Result<()> {
        let (call, device, tiles) = (self.call, self.part.device, windows.tiles_of_pieces());
        if self.scans && queue.can_chain() {
            let kernel = call.kernel(queue, device, KernelKind::Scan, input)?;
            // SAFETY: the pieces lie within the input, as large as the kernel's tiles.
            return unsafe { kernel.scan(queue, tiles, output) };
        }
        // The first is the place of the prefix before the first piece, which is never read.
        let prefixes = queue.owner.scratch(tiles.groups + 1, Format::of::<T>().size)?;
        let totals = prefixes.skip(1);
        let kernel = call.kernel(queue, device, KernelKind::PieceTotals, input)?;
        // SAFETY: the pieces lie within the input, and there is room for each one's total.
        unsafe { kernel.launch(queue, tiles.clone(), &totals, &[])? };
        self.join_pieces(queue, windows, &totals, output)?;
        if !self.scans {
            return Ok(());
        }
        let kernel = call.kernel(queue, device, KernelKind::Sweep, input)?;
        // SAFETY: as above, with a prefix after each piece.
        unsafe {
            kernel.launch(queue, tiles, output, &[Extra::Buffer(&prefixes), Extra::Number(1)])
        }
    }

    fn join_pieces(
        &self,
        queue: &mut Queue,
        windows: &Windows,
        totals: &Slice,
        output: &Slice,
    ) -> Result<()> {
        let nothing = Plan { nodes: vec![Node::Uniform(Uniform::new(&self.call.identity))] };
        let kind = if self.scans { KernelKind::JoinScan } else { KernelKind::JoinTotals };
        let (kernel, count) =
            (self.call.kernel(queue, self.part.device, kind, &nothing)?, windows.piece_count);
        let tiles = Tiles::of_groups(0..count, windows.piece_size, count.div_ceil(kernel.group()));
        let extras = [
            Extra::Buffer(totals),
            Extra::Number(count),
            Extra::Buffer(&windows.pieces),
            Extra::Buffer(&windows.offsets),
        ];
        // SAFETY: each piece that has elements has its total, and each segment its place in the output.
        unsafe { kernel.launch(queue, tiles, output, &extras) }
    }
}
