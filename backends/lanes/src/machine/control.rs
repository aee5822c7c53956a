//! The instructions, and the loop that takes them in turn.

use super::{
    BLOCK, Fault, Kernel, Link, MOST_BLOCKS, Machine, Move, Packing, Record, Register, Registers,
    Transfer, lanes_of,
};
use crate::graph::Logic;

/// Takes and gives what registers hold. Only one that loads is unsafe.
pub type OnScalars = unsafe fn(u64, u64, u64) -> (u64, u64);

#[derive(Clone, Copy, Debug)]
pub struct ScalarStep {
    pub function: OnScalars,
    pub operands: [u32; 3],
    pub results: [u32; 2],
}

/// Each runs only while some lane is active. A target is a position among the instructions, and a
/// slot is one of the masks of lanes that wait.
#[derive(Debug)]
#[repr(u8)]
pub enum Instruction {
    Scalars(Vec<ScalarStep>),
    /// Gives each lane its number.
    Number(u32),
    EachLane(OnScalars, [Register; 2], [Register; 2]),
    Logic(Logic, (u32, Register), u32),
    Routine(Kernel<Registers>, Registers),
    Chain(Kernel<[Link]>, Box<[Link]>),
    Transfer(Kernel<Transfer>, Transfer),
    Record(Kernel<Record>, Box<Record>),
    Moves(Kernel<[Move]>, Box<[Move]>),
    FaultIf(Register, bool),
    Goto(usize),
    GotoIf {
        scalar: u32,
        is_set: bool,
        target: usize,
    },
    /// Has the lanes wait whose bit is not as given. If those are all, it goes to the target instead.
    Split {
        mask: u32,
        is_set: bool,
        slot: usize,
        target: usize,
    },
    /// Has all active lanes wait.
    Park {
        slot: usize,
        target: usize,
    },
    /// Goes on with the lanes that wait, or to the target if there are none.
    Resume {
        slot: usize,
        target: usize,
    },
    /// Starts the next round of a loop that some lanes may have left.
    Repeat(Box<Packing>, usize),
}

impl Machine<'_> {
    pub(super) unsafe fn run(&mut self, instructions: &[Instruction]) -> Result<(), Fault> {
        let (scalars, mut next) = (self.scalars, 0);
        while let Some(instruction) = instructions.get(next) {
            next += 1;
            // SAFETY: `emit` has given each instruction registers that exist, of the right class.
            unsafe {
                match *instruction {
                    Instruction::Scalars(ref steps) => {
                        for &ScalarStep { function, operands: [a, b, c], results } in steps {
                            let (first, second) = function(
                                *scalars.add(a as usize),
                                *scalars.add(b as usize),
                                *scalars.add(c as usize),
                            );
                            *scalars.add(results[0] as usize) = first;
                            *scalars.add(results[1] as usize) = second;
                        }
                    }
                    Instruction::Number(result) => self.number(result),
                    Instruction::EachLane(function, operands, results) => {
                        self.each_lane(function, operands, results);
                    }
                    Instruction::Logic(logic, operands, result) => {
                        self.logic(logic, operands, result)
                    }
                    Instruction::Routine(kernel, ref registers) => kernel(self, registers),
                    Instruction::Chain(kernel, ref links) => kernel(self, links),
                    Instruction::Transfer(kernel, ref transfer) => kernel(self, transfer),
                    Instruction::Record(kernel, ref record) => kernel(self, record),
                    Instruction::Moves(kernel, ref moves) => kernel(self, moves),
                    Instruction::FaultIf(test, is_set) => {
                        if match test {
                            Register::Uniform(scalar) => (self.scalar(scalar) != 0) == is_set,
                            Register::Varying(_, mask) => self.any(mask, is_set),
                        } {
                            return Err(Fault);
                        }
                    }
                    Instruction::Goto(target) => next = target,
                    Instruction::GotoIf { scalar, is_set, target } => {
                        if (self.scalar(scalar) != 0) == is_set {
                            next = target;
                        }
                    }
                    Instruction::Split { mask, is_set, target, .. } if !self.any(mask, is_set) => {
                        next = target
                    }
                    Instruction::Split { mask, is_set, slot, .. } => {
                        for number in 0..self.blocks.min(MOST_BLOCKS) {
                            let taken = self.block(number).lanes_with(mask, is_set);
                            self.waiting[slot][number] =
                                std::mem::replace(&mut self.active[number], taken) ^ taken;
                        }
                    }
                    Instruction::Park { slot, target } => {
                        for (waiting, active) in
                            self.waiting[slot].iter_mut().zip(&self.active).take(self.blocks)
                        {
                            *waiting |= active;
                        }
                        next = target;
                    }
                    Instruction::Resume { slot, target } => {
                        let mut any = 0;
                        for (waiting, active) in
                            self.waiting[slot].iter_mut().zip(&mut self.active).take(self.blocks)
                        {
                            *active = std::mem::take(waiting);
                            any |= *active;
                        }
                        if any == 0 {
                            next = target;
                        }
                    }
                    Instruction::Repeat(ref packing, target) => {
                        (packing.kernel)(self, packing);
                        next = target;
                    }
                }
            }
        }
        Ok(())
    }

    unsafe fn number(&self, result: u32) {
        for block in self.active_blocks() {
            let numbers = std::array::from_fn(|lane| (block.number * BLOCK + lane) as u64);
            // SAFETY: the caller vouches for the register.
            unsafe { *block.lanes::<[u64; BLOCK]>(result) = numbers };
        }
    }

    unsafe fn logic(&self, logic: Logic, (left, right): (u32, Register), result: u32) {
        for block in self.all_blocks() {
            // SAFETY: the caller vouches for the registers.
            unsafe {
                *block.lanes(result) = logic.of(*block.lanes(left), self.word(block, right));
            }
        }
    }

    unsafe fn each_lane(
        &self,
        function: OnScalars,
        [left, right]: [Register; 2],
        results: [Register; 2],
    ) {
        for block in self.active_blocks() {
            for lane in lanes_of(block.mask) {
                // SAFETY: the caller vouches for the registers.
                unsafe {
                    let (first, second) =
                        function(self.get(block, lane, left), self.get(block, lane, right), 0);
                    self.set(block, lane, results[0], first);
                    self.set(block, lane, results[1], second);
                }
            }
        }
    }

    /// Whether a mask's bit is as given in some active lane.
    #[inline(always)]
    unsafe fn any(&self, mask: u32, is_set: bool) -> bool {
        // SAFETY: the caller vouches for the register.
        self.all_blocks().any(|block| unsafe { block.lanes_with(mask, is_set) } != 0)
    }
}
