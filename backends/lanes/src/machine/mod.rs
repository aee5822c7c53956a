//! Runs the steps of a function for one gang.
//!
//! A gang is a few *blocks* of 64 lanes. Each block has a *frame* with its part of every register,
//! and one word in each mask. A step skips the blocks that have no active lane, and may compute
//! anything in the other idle lanes; only loads, stores and moves heed the mask. A value that is the
//! same in all lanes is a *scalar*, and is computed once.

mod apply;
mod chain;
mod code;
mod control;
mod isa;
mod memory;
mod moves;
mod packing;
mod records;
mod vector;

pub use apply::{Apply, Compare, Formula, Registers};
pub use chain::{Action, Chain, Link, Source};
pub use code::{Code, Fault};
pub use control::{Instruction, OnScalars, ScalarStep};
pub use isa::{Kernel, is_supported, kernel};
pub use memory::{Position, Transfer, load_kernel, scalar_load, store_kernel};
pub use moves::{Move, Moves};
pub use packing::Packing;
pub use records::{Record, Records};

use crate::graph::Class;

pub const BLOCK: usize = 64;
const HALF: usize = BLOCK / 2;
pub const MOST_BLOCKS: usize = 8;
/// No gang is longer.
pub const MOST_LANES: usize = MOST_BLOCKS * BLOCK;

type Mask = [u64; MOST_BLOCKS];

/// Where a value is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// This one of the scalars.
    Uniform(u32),
    /// At this offset in each frame.
    Varying(Class, u32),
}

impl Class {
    /// The room for a register in a frame. A chain uses half of a wide one at a time, so those
    /// would reach only half of the cache without a line between them.
    pub const fn room(self) -> usize {
        match self {
            Class::Bit => 8,
            Class::Narrow => 4 * BLOCK,
            Class::Wide => 8 * BLOCK + 64,
        }
    }
}

pub struct Machine<'a> {
    frames: *mut u8,
    frame_bytes: usize,
    scalars: *mut u64,
    blocks: usize,
    active: Mask,
    waiting: &'a mut [Mask],
    /// The element in each lane. It is empty until lanes have been packed.
    order: Vec<u16>,
    /// The work that packing would have saved since it was last done.
    waste: usize,
}

#[derive(Clone, Copy)]
struct Block {
    number: usize,
    frame: *mut u8,
    /// Its active lanes.
    mask: u64,
}

impl Block {
    #[inline(always)]
    fn lanes<T>(self, register: u32) -> *mut T {
        self.frame.wrapping_add(register as usize).cast()
    }

    /// Its active lanes in which a mask's bit is as given.
    #[inline(always)]
    unsafe fn lanes_with(self, mask: u32, is_set: bool) -> u64 {
        // SAFETY: the caller vouches for the register.
        self.mask & (unsafe { *self.lanes::<u64>(mask) } ^ u64::from(!is_set).wrapping_neg())
    }
}

/// The positions of the bits that are set.
#[inline(always)]
fn lanes_of(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let lane = (mask != 0).then_some(mask.trailing_zeros() as usize);
            mask &= mask.wrapping_sub(1);
            lane
        },
    )
}

impl Machine<'_> {
    #[inline(always)]
    fn block(&self, number: usize) -> Block {
        let frame = self.frames.wrapping_add(number * self.frame_bytes);
        Block { number, frame, mask: self.active[number % MOST_BLOCKS] }
    }

    #[inline(always)]
    fn all_blocks(&self) -> impl Iterator<Item = Block> {
        (0..self.blocks).map(|number| self.block(number))
    }

    #[inline(always)]
    fn active_blocks(&self) -> impl Iterator<Item = Block> {
        self.all_blocks().filter(|block| block.mask != 0)
    }

    /// Each with its position in its block.
    #[inline(always)]
    fn active_halves(&self) -> impl Iterator<Item = (Block, usize)> {
        let halves = (0..2 * self.blocks).map(|number| (self.block(number / 2), number % 2));
        halves.filter(|(block, half)| (block.mask >> (half * HALF)) as u32 != 0)
    }

    #[inline(always)]
    unsafe fn scalar(&self, position: u32) -> u64 {
        // SAFETY: the caller vouches for the position.
        unsafe { *self.scalars.add(position as usize) }
    }

    /// A block's part of a mask.
    #[inline(always)]
    unsafe fn word(&self, block: Block, mask: Register) -> u64 {
        // SAFETY: the caller vouches for the register.
        unsafe {
            match mask {
                Register::Uniform(scalar) => self.scalar(scalar).wrapping_neg(),
                Register::Varying(_, at) => *block.lanes(at),
            }
        }
    }

    #[inline(always)]
    unsafe fn get(&self, block: Block, lane: usize, register: Register) -> u64 {
        // SAFETY: the caller vouches for the register and the lane.
        unsafe {
            match register {
                Register::Uniform(scalar) => self.scalar(scalar),
                Register::Varying(Class::Bit, at) => *block.lanes::<u64>(at) >> lane & 1,
                Register::Varying(Class::Narrow, at) => (*block.lanes::<u32>(at).add(lane)).into(),
                Register::Varying(Class::Wide, at) => *block.lanes::<u64>(at).add(lane),
            }
        }
    }

    #[inline(always)]
    unsafe fn set(&self, block: Block, lane: usize, register: Register, bits: u64) {
        // SAFETY: the caller vouches for the register and the lane.
        unsafe {
            match register {
                Register::Uniform(scalar) => *self.scalars.add(scalar as usize) = bits,
                Register::Varying(Class::Bit, at) => {
                    let word = block.lanes::<u64>(at);
                    *word = *word & !(1 << lane) | bits << lane;
                }
                Register::Varying(Class::Narrow, at) => {
                    *block.lanes::<u32>(at).add(lane) = bits as u32
                }
                Register::Varying(Class::Wide, at) => *block.lanes::<u64>(at).add(lane) = bits,
            }
        }
    }
}
