//! Moves the lanes that are still in a loop to the front of the gang, so that steps skip the rest.
//!
//! Two lanes trade all that they hold, so nothing but the final stores needs to know.

use super::isa::{Isa, Job, Kernel, kernel};
use super::{BLOCK, HALF, MOST_LANES, Machine, lanes_of};
use crate::graph::Class;

/// Trading one value takes about as long as this many vector instructions on half of a block.
const TRADE_COST: (usize, usize) = (1, 2);

#[derive(Debug)]
pub struct Packing {
    pub(super) kernel: Kernel<Packing>,
    /// The offsets of the registers in use, for each class.
    registers: [Vec<u32>; 3],
    /// Roughly how many vector instructions a round of the loop takes.
    cost: usize,
}

impl Packing {
    pub fn new(in_use: impl Iterator<Item = (Class, u32)>, cost: usize) -> Packing {
        let mut registers: [Vec<u32>; 3] = Default::default();
        in_use.for_each(|(class, offset)| registers[class as usize].push(offset));
        Packing { kernel: kernel::<Packing>(), registers, cost }
    }
}

impl Job for Packing {
    type Operands = Packing;

    /// It waits until idle lanes have wasted as much as packing costs, since the loop may end soon.
    #[inline(always)]
    unsafe fn run<I: Isa>(machine: &mut Machine, packing: &Packing) {
        let count: usize = machine.active.iter().map(|word| word.count_ones() as usize).sum();
        let (needed, busy) = (count.div_ceil(HALF), machine.active_halves().count());
        if needed == busy {
            return;
        }
        machine.waste += (busy - needed) * packing.cost;
        let front = |block: usize| {
            !u64::MAX.unbounded_shl((needed * HALF).saturating_sub(block * BLOCK) as u32)
        };
        let behind: [u64; MOST_LANES / BLOCK] =
            std::array::from_fn(|block| machine.active[block] & !front(block));
        let trades: usize = behind.iter().map(|word| word.count_ones() as usize).sum();
        let values =
            packing.registers.iter().map(Vec::len).sum::<usize>() + machine.waiting.len() + 4;
        if machine.waste * TRADE_COST.1 < trades * values * TRADE_COST.0 {
            return;
        }
        let holes = std::array::from_fn(|block| !machine.active[block] & front(block));
        let mut pairs = [[0; 2]; MOST_LANES / 2];
        for (side, mask) in [holes, behind].into_iter().enumerate() {
            let lanes = mask
                .into_iter()
                .enumerate()
                .flat_map(|(block, word)| lanes_of(word).map(move |lane| block * BLOCK + lane));
            pairs[..trades].iter_mut().zip(lanes).for_each(|(pair, lane)| pair[side] = lane as u16);
        }
        // SAFETY: the caller vouches for the registers, and the lanes lie in the gang's blocks.
        unsafe { machine.trade(&pairs[..trades], packing) };
        machine.waste = 0;
    }
}

impl Machine<'_> {
    #[inline(always)]
    unsafe fn trade(&mut self, pairs: &[[u16; 2]], packing: &Packing) {
        if self.order.is_empty() {
            self.order.extend(0..MOST_LANES as u16);
        }
        let [bits, narrow, wide] = &packing.registers;
        for pair in pairs {
            let [first, second] = pair.map(usize::from);
            let (blocks, lanes) =
                ([first / BLOCK, second / BLOCK], [first % BLOCK, second % BLOCK]);
            let [left, right] = blocks.map(|number| self.block(number));
            self.order.swap(first, second);
            // SAFETY: the caller vouches for the registers and the lanes.
            unsafe {
                for mask in self.waiting.iter_mut().chain([&mut self.active]) {
                    let words = mask.as_mut_ptr();
                    trade_bits([words.add(blocks[0]), words.add(blocks[1])], lanes);
                }
                for &at in bits {
                    trade_bits([left.lanes(at), right.lanes(at)], lanes);
                }
                for &at in narrow {
                    left.lanes::<u32>(at).add(lanes[0]).swap(right.lanes::<u32>(at).add(lanes[1]));
                }
                for &at in wide {
                    left.lanes::<u64>(at).add(lanes[0]).swap(right.lanes::<u64>(at).add(lanes[1]));
                }
            }
        }
    }
}

/// The two words may be the same.
#[inline(always)]
unsafe fn trade_bits(words: [*mut u64; 2], lanes: [usize; 2]) {
    // SAFETY: the caller vouches for the words.
    unsafe {
        let differ = (*words[0] >> lanes[0] ^ *words[1] >> lanes[1]) & 1;
        *words[0] ^= differ << lanes[0];
        *words[1] ^= differ << lanes[1];
    }
}
