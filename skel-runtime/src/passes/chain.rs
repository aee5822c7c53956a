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
