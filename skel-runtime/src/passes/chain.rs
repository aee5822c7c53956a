//! What the kernels share whose groups wait for each other, and so need only one pass.

use skel_codegen::Pass as KernelKind;

use super::arguments::Extra;
use super::launch::{Launcher, Tiles};
use crate::Result;
use crate::devices::{Queue, Slice};
use crate::element::Format;
use crate::plan::{Node, Plan, Uniform};

/// Starts to write zeros.
///
/// # Safety
///
/// The place has room for that many `u64`.
pub unsafe fn clear(queue: &mut Queue, device: usize, place: &Slice, count: usize) -> Result<()> {
    let zero = Plan { nodes: vec![Node::Uniform(Uniform::new(&0_usize))] };
    let kernel = Launcher::new(queue, device, KernelKind::Map, Format::of::<usize>(), &zero, None)?;
    // SAFETY: the caller vouches for the room.
    unsafe { kernel.launch(queue, kernel.tiles(0..count, kernel.tile(count), 0), place, &[]) }
}

/// A board of this many `u64`, on which these groups can tell each other what they have found.
pub fn board(queue: &mut Queue, device: usize, groups: usize, words: usize) -> Result<Slice> {
    let board = queue.owner.scratch(words, size_of::<u64>())?;
    if groups > 1 {
        // SAFETY: it has just been made with that room.
        unsafe { clear(queue, device, &board, words)? };
    }
    Ok(board)
}

impl Launcher<'_> {
    /// Starts a chained scan, in its largest tiles or in pieces of that size.
    ///
    /// # Safety
    ///
    /// As for [`launch`](Self::launch).
    pub unsafe fn scan(&self, queue: &mut Queue, tiles: Tiles, output: &Slice) -> Result<()> {
        let words = 1 + tiles.groups * self.format.size.div_ceil(size_of::<u32>());
        let board = board(queue, self.device, tiles.groups, words)?;
        // SAFETY: the board has room for each tile's total, and the caller vouches for the rest.
        unsafe { self.launch(queue, tiles, output, &[Extra::Buffer(&board)]) }
    }
}
