//! The loops that run a routine. The compiler vectorises them.

use std::marker::PhantomData;

use super::isa::{Isa, Job};
use super::vector::Vector;
use super::{BLOCK, Block, HALF, Machine, lanes_of};
use crate::Lane;
use crate::routine::conjure;

/// See [`Routine::in_stages`](crate::Routine::in_stages).
pub trait Formula {
    type Left: Lane;
    type Right: Lane;
    type First: Lane;
    type Second: Lane;
    /// Whether it takes so long that it should skip the idle half of a block.
    const IS_LONG: bool;
    fn exact(left: Self::Left, right: Self::Right) -> (Self::First, Self::Second);
    fn is_near(left: Self::Left, right: Self::Right) -> bool;
    fn begin(left: Self::Left, right: Self::Right) -> (Self::First, Self::Second);
    fn finish(left: Self::Left, begun: (Self::First, Self::Second)) -> (Self::First, Self::Second);
}

/// No result shares a register with an operand.
#[derive(Clone, Copy, Debug)]
pub struct Registers {
    pub operands: [u32; 2],
    pub results: [u32; 2],
}

/// The second operand is a scalar if it `IS_UNIFORM`.
pub struct Apply<F, const IS_UNIFORM: bool>(PhantomData<F>);

impl<F: Formula, const IS_UNIFORM: bool> Job for Apply<F, IS_UNIFORM> {
    type Operands = Registers;
    const GAINS_FROM_WIDTH: bool = F::IS_LONG;

    #[inline(always)]
    unsafe fn run<I: Isa>(machine: &mut Machine, registers: &Registers) {
        const {
            assert!(fills_its_register::<F::Left>() && fills_its_register::<F::Right>());
            assert!(fills_its_register::<F::First>() && fills_its_register::<F::Second>());
        }
        // SAFETY: the caller vouches for the registers, which hold these types.
        unsafe {
            let uniform =
                IS_UNIFORM.then(|| F::Right::from_register(machine.scalar(registers.operands[1])));
            if const { F::IS_LONG } {
                for (block, half) in machine.active_halves() {
                    apply::<F, HALF>(block, half * HALF, registers, uniform);
                }
            } else {
                for block in machine.active_blocks() {
                    apply::<F, BLOCK>(block, 0, registers, uniform);
                }
            }
        }
    }
}

const fn fills_its_register<T: Lane>() -> bool {
    8 * size_of::<T>() == T::BITS as usize
}

/// To `N` lanes of a block.
#[inline(always)]
unsafe fn apply<F: Formula, const N: usize>(
    block: Block,
    from: usize,
    registers: &Registers,
    uniform: Option<F::Right>,
) {
    let Registers { operands: [left, right], results: [first, second] } = *registers;
    // SAFETY: the caller vouches for the registers.
    unsafe {
        let left = &*block.lanes::<F::Left>(left).add(from).cast::<[_; N]>();
        let right = block.lanes::<F::Right>(right).wrapping_add(from);
        let first = &mut *block.lanes::<F::First>(first).add(from).cast::<[_; N]>();
        let second = &mut *block.lanes::<F::Second>(second).add(from).cast::<[_; N]>();
        if !near::<F, N>(first, second, left, right, uniform) {
            for lane in lanes_of(block.mask >> from).take_while(|&lane| lane < N) {
                let right = uniform.unwrap_or_else(|| *right.add(lane));
                if !F::is_near(left[lane], right) {
                    (first[lane], second[lane]) = F::exact(left[lane], right);
                }
            }
        }
    }
}

/// Says whether all are near. As `&mut` parameters, the results are known to overlap nothing.
#[inline(always)]
unsafe fn near<F: Formula, const N: usize>(
    first: &mut [F::First; N],
    second: &mut [F::Second; N],
    left: &[F::Left; N],
    right: *const F::Right,
    uniform: Option<F::Right>,
) -> bool {
    let mut are_near = true;
    for lane in 0..N {
        // SAFETY: the caller vouches for the operand.
        let right = uniform.unwrap_or_else(|| unsafe { *right.add(lane) });
        (first[lane], second[lane]) = F::begin(left[lane], right);
        are_near &= F::is_near(left[lane], right);
    }
    if const { F::IS_LONG } {
        for lane in 0..N {
            (first[lane], second[lane]) = F::finish(left[lane], (first[lane], second[lane]));
        }
    }
    are_near
}

/// As [`Apply`], for a closure that compares two `T`.
pub struct Compare<T, F, const IS_UNIFORM: bool>(PhantomData<(T, F)>);

impl<T: Lane, F: Fn(T, T) -> bool + Copy, const IS_UNIFORM: bool> Job
    for Compare<T, F, IS_UNIFORM>
{
    type Operands = Registers;

    #[inline(always)]
    unsafe fn run<I: Isa>(machine: &mut Machine, registers: &Registers) {
        // SAFETY: the caller vouches for the registers.
        unsafe {
            if const { size_of::<T>() == 8 } {
                Self::compare::<I::Wide>(machine, registers);
            } else {
                Self::compare::<I::Narrow>(machine, registers);
            }
        }
    }
}

impl<T: Lane, F: Fn(T, T) -> bool + Copy, const IS_UNIFORM: bool> Compare<T, F, IS_UNIFORM> {
    #[inline(always)]
    unsafe fn compare<V: Vector>(
        machine: &Machine,
        &Registers { operands: [left, right], results: [result, _] }: &Registers,
    ) {
        // SAFETY: the caller vouches for the registers, and a vector has `V::LANES` of `T`.
        unsafe {
            let uniform = IS_UNIFORM.then(|| T::from_register(machine.scalar(right)));
            for block in machine.active_blocks() {
                let (left, right, mut mask) = (block.lanes::<T>(left), block.lanes::<T>(right), 0);
                for vector in 0..BLOCK / V::LANES {
                    let (first, mut answers) = (vector * V::LANES, V::splat(0));
                    for lane in 0..V::LANES {
                        let right = uniform.unwrap_or_else(|| *right.add(first + lane));
                        let holds = conjure::<F>()(*left.add(first + lane), right);
                        let ones = T::from_register(u64::from(holds).wrapping_neg());
                        (&raw mut answers).cast::<T>().add(lane).write(ones);
                    }
                    mask |= answers.signs() << first;
                }
                *block.lanes(result) = mask;
            }
        }
    }
}
