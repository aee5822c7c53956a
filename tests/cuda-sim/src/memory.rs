//! The global memory of all devices, in one address space.

use std::collections::BTreeMap;

use crate::{Result, code, fail};

/// Between allocations, so that running over the end of one never reaches the next.
const GAP: u64 = 1 << 20;

struct Allocation {
    device: usize,
    bytes: Vec<u8>,
    written: Vec<bool>,
    is_constant: bool,
}

/// No address is ever used twice, so a use after a free is a stray access.
#[derive(Default)]
pub struct Memory {
    allocations: BTreeMap<u64, Allocation>,
    used: u64,
}

impl Memory {
    /// The address that the next allocation will have.
    pub fn next_address(&self) -> u64 {
        (1 << 40) + self.used
    }

    pub fn allocate(&mut self, device: usize, size: usize) -> u64 {
        self.insert(Allocation {
            device,
            bytes: vec![0; size],
            written: vec![false; size],
            is_constant: false,
        })
    }

    /// A module's variables, which skel's kernels only read.
    pub fn allocate_constants(&mut self, device: usize, bytes: Vec<u8>) -> u64 {
        self.insert(Allocation {
            device,
            written: vec![true; bytes.len()],
            bytes,
            is_constant: true,
        })
    }

    fn insert(&mut self, allocation: Allocation) -> u64 {
        let address = self.next_address();
        self.used += (allocation.bytes.len() as u64).next_multiple_of(256) + GAP;
        self.allocations.insert(address, allocation);
        address
    }

    pub fn free(&mut self, address: u64) -> Result {
        match self.allocations.remove(&address) {
            Some(_) => Ok(()),
            None => fail(
                code::INVALID_VALUE,
                format!("{address:#x} is not an allocation"),
            ),
        }
    }

    pub fn count(&self) -> usize {
        self.allocations.len()
    }

    pub fn bytes_on(&self, device: usize) -> usize {
        self.allocations
            .values()
            .filter(|own| own.device == device)
            .map(|own| own.bytes.len())
            .sum()
    }

    fn find(
        &mut self,
        device: usize,
        address: u64,
        size: usize,
    ) -> Result<(&mut Allocation, std::ops::Range<usize>)> {
        let found = self.allocations.range_mut(..=address).next_back();
        match found.map(|(start, allocation)| (allocation, (address - start) as usize)) {
            Some((allocation, offset)) if offset.saturating_add(size) <= allocation.bytes.len() => {
                if allocation.device != device {
                    return fail(
                        code::ILLEGAL_ADDRESS,
                        format!("{address:#x} is another device's pointer"),
                    );
                }
                Ok((allocation, offset..offset + size))
            }
            _ => fail(
                code::ILLEGAL_ADDRESS,
                format!("stray access of {size} bytes at {address:#x}"),
            ),
        }
    }

    /// Reads pieces of `grain` bytes. Each must hold a written byte; the rest may be padding.
    pub fn read(
        &mut self,
        device: usize,
        address: u64,
        size: usize,
        grain: usize,
    ) -> Result<&[u8]> {
        let (allocation, range) = self.find(device, address, size)?;
        if allocation.written[range.clone()]
            .chunks(grain)
            .any(|piece| !piece.contains(&true))
        {
            return fail(
                code::ILLEGAL_ADDRESS,
                format!("read of unwritten global memory at {address:#x}"),
            );
        }
        Ok(&allocation.bytes[range])
    }

    pub fn write(&mut self, device: usize, address: u64, bytes: &[u8]) -> Result {
        let (allocation, range) = self.find(device, address, bytes.len())?;
        if allocation.is_constant {
            return fail(
                code::ILLEGAL_ADDRESS,
                format!("write to constant memory at {address:#x}"),
            );
        }
        allocation.bytes[range.clone()].copy_from_slice(bytes);
        allocation.written[range].fill(true);
        Ok(())
    }
}
