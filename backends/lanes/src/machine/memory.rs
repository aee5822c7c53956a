//! Loads and stores. Only active lanes make them, since the addresses of the others mean nothing.

use std::marker::PhantomData;
use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

use skel_ir::Scalar;

use super::isa::{Isa, Job, Kernel, kernel};
use super::moves::{Move, copy};
use super::{BLOCK, Block, Machine, OnScalars, Register, lanes_of};
use crate::Lane;
use crate::graph::Space;
use crate::layout::Format;

/// A lane's address is a scalar, an offset and some strides.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub start: u32,
    pub offset: usize,
    pub stride: usize,
    pub position: Position,
    pub format: Format,
    /// What is loaded or stored.
    pub register: u32,
}

/// How many strides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    None,
    /// As the element's number in the gang.
    Element,
    /// As this wide register says.
    Varying(u32),
}

/// What reads one number, from an address and an offset, and the third operand that it needs.
pub fn scalar_load(format: Format) -> (OnScalars, usize) {
    unsafe fn plain<T: Lane>(address: u64, offset: u64, _: u64) -> (u64, u64) {
        let place = with_exposed_provenance::<T>(address.wrapping_add(offset) as usize);
        // SAFETY: the caller vouches for the place.
        (unsafe { place.read_unaligned() }.to_register(), 0)
    }
    unsafe fn tag(address: u64, offset: u64, get: u64) -> (u64, u64) {
        let place = with_exposed_provenance(address.wrapping_add(offset) as usize);
        // SAFETY: the third operand is the tag's function, and the caller vouches for the place.
        unsafe {
            let get: unsafe fn(*const u8) -> bool =
                std::mem::transmute(with_exposed_provenance::<()>(get as usize));
            (get(place).into(), 0)
        }
    }
    match format {
        Format::Tag(own) => (tag, (own.get as *const ()).expose_provenance()),
        Format::Plain(Scalar::I8) => (plain::<i8>, 0),
        Format::Plain(Scalar::I16) => (plain::<i16>, 0),
        Format::Plain(Scalar::Bool | Scalar::U8) => (plain::<u8>, 0),
        Format::Plain(Scalar::U16) => (plain::<u16>, 0),
        Format::Plain(Scalar::I32 | Scalar::U32 | Scalar::F32) => (plain::<u32>, 0),
        Format::Plain(_) => (plain::<u64>, 0),
    }
}

pub fn load_kernel(space: Space, format: Format) -> Kernel<Transfer> {
    match format {
        _ if space == Space::Private => kernel::<Private<false>>(),
        Format::Tag(_) => kernel::<Tags<false>>(),
        Format::Plain(Scalar::I8) => kernel::<Plain<i8, u32, false>>(),
        Format::Plain(Scalar::I16) => kernel::<Plain<i16, u32, false>>(),
        Format::Plain(scalar) => by_size::<false>(scalar),
    }
}

pub fn store_kernel(space: Space, format: Format) -> Kernel<Transfer> {
    match format {
        _ if space == Space::Private => kernel::<Private<true>>(),
        Format::Tag(_) => kernel::<Tags<true>>(),
        Format::Plain(scalar) => by_size::<true>(scalar),
    }
}

fn by_size<const STORES: bool>(scalar: Scalar) -> Kernel<Transfer> {
    match scalar.size() {
        1 => kernel::<Plain<u8, u32, STORES>>(),
        2 => kernel::<Plain<u16, u32, STORES>>(),
        4 => kernel::<Plain<u32, u32, STORES>>(),
        _ => kernel::<Plain<u64, u64, STORES>>(),
    }
}

impl Transfer {
    /// Visits each active lane of a block, with its address.
    #[inline(always)]
    pub(super) unsafe fn for_each(
        &self,
        machine: &Machine,
        block: Block,
        mut visit: impl FnMut(usize, usize),
    ) {
        #[inline(always)]
        fn for_each_lane(mask: u64, mut visit: impl FnMut(usize)) {
            if mask == u64::MAX {
                for lane in 0..BLOCK {
                    visit(lane);
                }
            } else {
                for lane in lanes_of(mask) {
                    visit(lane);
                }
            }
        }
        // SAFETY: the caller vouches for the registers.
        let start = (unsafe { machine.scalar(self.start) } as usize).wrapping_add(self.offset);
        let (first, stride) = (block.number * BLOCK, self.stride);
        macro_rules! by {
            (|$lane:ident| $position:expr) => {
                for_each_lane(
                    block.mask,
                    #[inline(always)]
                    |$lane| visit($lane, start.wrapping_add(stride.wrapping_mul($position))),
                )
            };
        }
        match self.position {
            // SAFETY: as above.
            Position::Varying(at) => by!(|lane| unsafe { *block.lanes::<usize>(at).add(lane) }),
            _ if machine.order.is_empty() => by!(|lane| first + lane),
            _ => by!(|lane| machine.order[first + lane].into()),
        }
    }
}

/// Between a `Stored` in the host's memory and a `Held` in a register.
struct Plain<Stored, Held, const STORES: bool>(PhantomData<(Stored, Held)>);

impl<Stored: Lane, Held: Lane, const STORES: bool> Job for Plain<Stored, Held, STORES> {
    type Operands = Transfer;

    #[inline(always)]
    unsafe fn run<I: Isa>(machine: &mut Machine, transfer: &Transfer) {
        let is_dense = matches!(transfer.position, Position::Element)
            && transfer.stride == size_of::<Stored>()
            && machine.order.is_empty();
        for block in machine.active_blocks() {
            let held = block.lanes::<Held>(transfer.register);
            // SAFETY: the caller vouches for the registers, and for the addresses of active lanes.
            unsafe {
                if is_dense && block.mask == u64::MAX {
                    let start = machine.scalar(transfer.start) as usize + transfer.offset;
                    let stored =
                        with_exposed_provenance_mut::<[Stored; BLOCK]>(start).add(block.number);
                    if STORES {
                        convert::<Held, Stored>(held.cast(), stored);
                    } else {
                        convert::<Stored, Held>(stored, held.cast());
                    }
                    continue;
                }
                let visit = |lane, address| {
                    let (stored, held) =
                        (with_exposed_provenance_mut::<Stored>(address), held.add(lane));
                    if STORES {
                        stored.write_unaligned(Stored::from_register((*held).to_register()));
                    } else {
                        *held = Held::from_register(stored.read_unaligned().to_register());
                    }
                };
                // A stride that the compiler knows needs no multiplication.
                if !STORES && transfer.stride == size_of::<Stored>() {
                    Transfer { stride: size_of::<Stored>(), ..*transfer }
                        .for_each(machine, block, visit);
                } else {
                    transfer.for_each(machine, block, visit);
                }
            }
        }
    }
}

#[inline(always)]
unsafe fn convert<From: Lane, To: Lane>(from: *const [From; BLOCK], to: *mut [To; BLOCK]) {
    const STEP: usize = 16;
    let (from, to) = (from.cast::<[From; STEP]>(), to.cast::<[To; STEP]>());
    for part in 0..BLOCK / STEP {
        // SAFETY: the caller vouches for both.
        unsafe {
            let values = from.add(part).read_unaligned();
            to.add(part)
                .write_unaligned(values.map(|value| To::from_register(value.to_register())));
        }
    }
}

/// Between the tag of an `Option` and a mask.
struct Tags<const STORES: bool>;

impl<const STORES: bool> Job for Tags<STORES> {
    type Operands = Transfer;

    #[inline(always)]
    unsafe fn run<I: Isa>(machine: &mut Machine, transfer: &Transfer) {
        let Format::Tag(tag) = transfer.format else { unreachable!("only tags get here") };
        for block in machine.active_blocks() {
            // SAFETY: the caller vouches for the registers, and for the addresses of active lanes.
            unsafe {
                let word = &mut *block.lanes::<u64>(transfer.register);
                if !STORES {
                    *word = 0;
                }
                transfer.for_each(machine, block, |lane, address| {
                    if STORES {
                        (tag.set)(with_exposed_provenance_mut(address), *word >> lane & 1 != 0);
                    } else {
                        *word |= u64::from((tag.get)(with_exposed_provenance(address))) << lane;
                    }
                });
            }
        }
    }
}

/// Between two registers, of which the address names one.
struct Private<const STORES: bool>;

impl<const STORES: bool> Job for Private<STORES> {
    type Operands = Transfer;

    #[inline(always)]
    unsafe fn run<I: Isa>(machine: &mut Machine, transfer: &Transfer) {
        let class = transfer.format.class();
        let ends = |address: usize| match STORES {
            true => (Register::Varying(class, transfer.register), address as u32),
            false => (Register::Varying(class, address as u32), transfer.register),
        };
        for block in machine.active_blocks() {
            // SAFETY: the caller vouches for the registers, and for the addresses of active lanes.
            unsafe {
                if let Position::None = transfer.position {
                    let (from, to) =
                        ends(machine.scalar(transfer.start) as usize + transfer.offset);
                    copy::<I>(machine, block, &Move { from, to: (class, to), is_masked: STORES });
                    continue;
                }
                transfer.for_each(
                    machine,
                    block,
                    #[inline(always)]
                    |lane, address| {
                        let (from, to) = ends(address);
                        let bits = machine.get(block, lane, from);
                        machine.set(block, lane, Register::Varying(class, to), bits);
                    },
                );
            }
        }
    }
}
