//! Loads, stores and atomics.

use super::shared::Visitor;
use super::warp::{Mask, Warp, lanes};
use super::{Block, LANES};
use crate::ptx::{Address, LOCAL_WINDOW, Register, SHARED_WINDOW, Space, Value};
use crate::{Result, code, fail};

/// Where one lane's access goes.
#[derive(Clone, Copy)]
pub struct Access {
    pub lane: usize,
    pub space: Space,
    pub address: u64,
}

impl Warp {
    fn resolve(
        &self,
        lane: usize,
        Address {
            space,
            base,
            offset,
        }: Address,
        size: usize,
    ) -> Result<Access> {
        let address = self.get(base, lane).wrapping_add(offset);
        let (space, address) = match (space, address & !(SHARED_WINDOW - 1)) {
            (Space::Generic, SHARED_WINDOW) => (Space::Shared, address - SHARED_WINDOW),
            (Space::Generic, LOCAL_WINDOW) => (Space::Local, address - LOCAL_WINDOW),
            (Space::Generic | Space::Global, _) => (Space::Global, address),
            (Space::Shared, _) => (space, address & u64::from(u32::MAX)),
            (Space::Local, _) => (space, address),
        };
        if !address.is_multiple_of(size as u64) {
            return fail(
                code::MISALIGNED_ADDRESS,
                format!("misaligned access of {size} bytes at {address:#x}"),
            );
        }
        Ok(Access {
            lane,
            space,
            address,
        })
    }

    fn local(&mut self, Access { lane, address, .. }: Access, size: usize) -> Result<&mut [u8]> {
        match self.local[lane]
            .get_mut(address as usize..)
            .and_then(|rest| rest.get_mut(..size))
        {
            Some(bytes) => Ok(bytes),
            None => fail(
                code::ILLEGAL_ADDRESS,
                format!("stray access of local memory at {address:#x}"),
            ),
        }
    }

    fn visitor(&self, lane: usize, is_atomic: bool) -> Visitor {
        Visitor {
            warp: self.number as u8,
            lane: lane as u8,
            warp_epoch: self.epoch,
            is_atomic,
        }
    }

    fn read(
        &mut self,
        block: &mut Block,
        access: Access,
        bytes: &mut [u8],
        is_atomic: bool,
    ) -> Result {
        let size = bytes.len();
        bytes.copy_from_slice(match access.space {
            Space::Shared => block.shared.read(
                access.address as usize,
                size,
                self.visitor(access.lane, is_atomic),
            )?,
            Space::Local => self.local(access, size)?,
            _ => block.global.read(block.device, access.address, size, 8)?,
        });
        Ok(())
    }

    fn write(
        &mut self,
        block: &mut Block,
        access: Access,
        bytes: &[u8],
        is_atomic: bool,
    ) -> Result {
        match access.space {
            Space::Shared => block.shared.write(
                access.address as usize,
                bytes,
                self.visitor(access.lane, is_atomic),
            ),
            Space::Local => self
                .local(access, bytes.len())
                .map(|place| place.copy_from_slice(bytes)),
            _ => block.global.write(block.device, access.address, bytes),
        }
    }

    fn accesses(&self, active: Mask, address: Address, size: usize) -> Result<Vec<Access>> {
        let mut accesses = Vec::with_capacity(LANES);
        for lane in lanes(active) {
            accesses.push(self.resolve(lane, address, size)?);
        }
        Ok(accesses)
    }

    pub(super) fn load(
        &mut self,
        block: &mut Block,
        active: Mask,
        to: &[Register],
        address: Address,
        part: usize,
        is_signed: bool,
    ) -> Result {
        let (size, spare) = (part * to.len(), 64 - 8 * part);
        let accesses = self.accesses(active, address, size)?;
        block.counts.note(&accesses, size);
        for access in accesses {
            let mut bytes = [0; 40];
            self.read(block, access, &mut bytes[..size], false)?;
            for (position, &register) in to.iter().enumerate() {
                let high =
                    u64::from_le_bytes(std::array::from_fn(|byte| bytes[position * part + byte]))
                        << spare;
                self.registers[register][access.lane] = if is_signed {
                    (high as i64 >> spare) as u64
                } else {
                    high >> spare
                };
            }
        }
        Ok(())
    }

    pub(super) fn store(
        &mut self,
        block: &mut Block,
        active: Mask,
        from: &[Value],
        address: Address,
        part: usize,
    ) -> Result {
        let size = part * from.len();
        let accesses = self.accesses(active, address, size)?;
        block.counts.note(&accesses, size);
        for access in accesses {
            let mut bytes = [0; 40];
            for (position, &value) in from.iter().enumerate() {
                bytes[position * part..][..8]
                    .copy_from_slice(&self.get(value, access.lane).to_le_bytes());
            }
            self.write(block, access, &bytes[..size], false)?;
        }
        Ok(())
    }

    /// Gives the old value.
    pub(super) fn atomic(
        &mut self,
        block: &mut Block,
        lane: usize,
        address: Address,
        size: usize,
        change: impl Fn(u64) -> u64,
    ) -> Result<u64> {
        let (access, mut bytes) = (self.resolve(lane, address, size)?, [0; 8]);
        self.read(block, access, &mut bytes[..size], true)?;
        let old = u64::from_le_bytes(bytes);
        self.write(block, access, &change(old).to_le_bytes()[..size], true)
            .map(|()| old)
    }
}
