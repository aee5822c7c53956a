//! What a kernel's memory accesses would cost. No cache is assumed: each request of a warp pays
//! for every sector that it touches.

use super::access::Access;
use crate::ptx::Space;

const SECTOR: u64 = 32;
const BANKS: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Counts {
    /// The bytes of all sectors of global memory that were read or written.
    pub moved_bytes: u64,
    /// Those of them that were asked for.
    pub used_bytes: u64,
    /// The most words of shared memory that one request wanted from one bank.
    pub worst_conflict: u64,
}

fn distinct(values: impl Iterator<Item = u64>) -> Vec<u64> {
    let mut values: Vec<u64> = values.collect();
    values.sort_unstable();
    values.dedup();
    values
}

impl Counts {
    /// Counts one request of a warp, in which each lane accesses `size` aligned bytes.
    pub(super) fn note(&mut self, accesses: &[Access], size: usize) {
        let within = |space| accesses.iter().filter(move |access| access.space == space);
        let addresses = distinct(within(Space::Global).map(|access| access.address));
        self.used_bytes += (addresses.len() * size) as u64;
        self.moved_bytes +=
            addresses.chunk_by(|a, b| a / SECTOR == b / SECTOR).count() as u64 * SECTOR;

        // A request is served 128 bytes at a time: wide ones by half and by quarter warps.
        let (shared, lanes_at_once): (Vec<_>, _) =
            (within(Space::Shared).collect(), 128 / size.max(4));
        for phase in shared.chunk_by(|a, b| a.lane / lanes_at_once == b.lane / lanes_at_once) {
            let mut wanted = [0; BANKS];
            let words = phase
                .iter()
                .flat_map(|access| access.address / 4..(access.address + size as u64).div_ceil(4));
            distinct(words)
                .into_iter()
                .for_each(|word| wanted[word as usize % BANKS] += 1);
            self.worst_conflict = wanted.into_iter().fold(self.worst_conflict, u64::max);
        }
    }

    pub fn add(&mut self, other: Counts) {
        self.moved_bytes += other.moved_bytes;
        self.used_bytes += other.used_bytes;
        self.worst_conflict = self.worst_conflict.max(other.worst_conflict);
    }
}
