//! A function that is ready to run, and the memory that a thread runs it in.

use std::cell::Cell;

use super::{BLOCK, Instruction, MOST_BLOCKS, Machine, Mask};

/// A function, ready to run on gangs.
#[derive(Debug)]
pub struct Code {
    pub(crate) instructions: Vec<Instruction>,
    /// The first values of the scalars.
    pub(crate) scalars: Vec<u64>,
    /// The number of each parameter that is used, and its scalar.
    pub(crate) parameters: Vec<(usize, u32)>,
    pub(crate) frame_bytes: usize,
    pub(crate) slots: usize,
    pub(crate) blocks: usize,
    pub(crate) can_fault: bool,
    /// Some scalars hold their addresses.
    pub(crate) _tables: Vec<Vec<u8>>,
}

/// Some lane would panic. The plain function can tell which, and where.
#[derive(Clone, Copy, Debug)]
pub struct Fault;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line(#[expect(dead_code, reason = "it is read through pointers")] [u8; 64]);

/// What a thread keeps from one gang to the next.
#[derive(Default)]
struct Memory {
    frames: Vec<Line>,
    scalars: Vec<u64>,
    waiting: Vec<Mask>,
}

impl Code {
    /// The most elements of a gang. It is a power of two.
    pub fn lanes(&self) -> usize {
        self.blocks * BLOCK
    }

    /// Whether a gang can end with a [`Fault`].
    pub fn can_fault(&self) -> bool {
        self.can_fault
    }

    /// Runs a gang of `len` elements.
    ///
    /// # Errors
    ///
    /// If the function would panic for one. It may have changed mutable slices by then.
    ///
    /// # Safety
    ///
    /// With these parameters, each place of the operand and the output is valid for each lane. Its
    /// layout is true, and fits the function's types. No two lanes write to the same place.
    pub unsafe fn run(&self, len: usize, parameters: &[usize]) -> Result<(), Fault> {
        thread_local!(static MEMORY: Cell<Memory> = Cell::default());
        assert!((1..=self.lanes()).contains(&len), "a gang has 1 to {} lanes", self.lanes());
        let mut memory = MEMORY.try_with(Cell::take).unwrap_or_default();
        let lines = self.blocks * self.frame_bytes / size_of::<Line>();
        if memory.frames.len() < lines {
            memory.frames.resize(lines, Line([0; 64]));
        }
        memory.scalars.clone_from(&self.scalars);
        for &(parameter, scalar) in &self.parameters {
            memory.scalars[scalar as usize] = parameters[parameter] as u64;
        }
        memory.waiting.clear();
        memory.waiting.resize(self.slots, [0; MOST_BLOCKS]);
        let first_lanes = |count: usize| !u64::MAX.unbounded_shl(count as u32);
        let mut machine = Machine {
            frames: memory.frames.as_mut_ptr().cast(),
            frame_bytes: self.frame_bytes,
            scalars: memory.scalars.as_mut_ptr(),
            blocks: len.div_ceil(BLOCK),
            active: std::array::from_fn(|block| first_lanes(len.saturating_sub(block * BLOCK))),
            waiting: &mut memory.waiting,
            order: Vec::new(),
            waste: 0,
        };
        // SAFETY: the memory is what the instructions need, and the caller vouches for the places.
        let outcome = unsafe { machine.run(&self.instructions) };
        let _ = MEMORY.try_with(|kept| kept.set(memory));
        outcome
    }
}
