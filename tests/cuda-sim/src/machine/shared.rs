//! A block's shared memory, which knows who has touched each byte since the last barrier.

use crate::{Result, code, fail};

/// A thread, at the time of an access.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Visitor {
    pub warp: u8,
    pub lane: u8,
    pub warp_epoch: u32,
    pub is_atomic: bool,
}

/// Stands for more than one warp or lane.
const SEVERAL: u8 = u8::MAX;

impl Visitor {
    /// Whether no barrier lies between an earlier access and this one.
    fn races_with(self, earlier: Option<Visitor>) -> bool {
        earlier.is_some_and(|earlier| {
            let is_ordered = earlier.warp == self.warp
                && (earlier.lane == self.lane || earlier.warp_epoch != self.warp_epoch);
            !(is_ordered || self.is_atomic && earlier.is_atomic)
        })
    }

    /// One visitor that races with whatever either does.
    fn merged_with(self, earlier: Option<Visitor>) -> Visitor {
        let Some(earlier) = earlier else { return self };
        let is_concurrent = earlier.lane != self.lane && earlier.warp_epoch == self.warp_epoch;
        Visitor {
            warp: if earlier.warp == self.warp {
                self.warp
            } else {
                SEVERAL
            },
            lane: if is_concurrent { SEVERAL } else { self.lane },
            is_atomic: self.is_atomic && earlier.is_atomic,
            ..self
        }
    }
}

#[derive(Clone, Default)]
struct History {
    is_written: bool,
    /// The barrier after which the visitors came.
    epoch: u32,
    writers: Option<Visitor>,
    readers: Option<Visitor>,
}

pub struct Shared {
    bytes: Vec<u8>,
    histories: Vec<History>,
    epoch: u32,
}

impl Shared {
    pub fn new(size: usize) -> Shared {
        Shared {
            bytes: vec![0xcd; size],
            histories: vec![History::default(); size],
            epoch: 0,
        }
    }

    pub fn pass_barrier(&mut self) {
        self.epoch += 1;
    }

    fn visit(&mut self, address: usize, size: usize, visitor: Visitor, writes: bool) -> Result {
        let Some(histories) = self.histories.get_mut(address..address + size) else {
            return fail(
                code::ILLEGAL_ADDRESS,
                format!("stray access of shared memory at {address:#x}"),
            );
        };
        // As in global memory, some bytes of a word may be padding.
        if !writes
            && histories
                .chunks(8)
                .any(|word| word.iter().all(|history| !history.is_written))
        {
            return fail(
                code::ILLEGAL_ADDRESS,
                format!("read of unwritten shared memory at {address:#x}"),
            );
        }
        for history in histories {
            if history.epoch != self.epoch {
                (history.epoch, history.writers, history.readers) = (self.epoch, None, None);
            }
            if visitor.races_with(history.writers) || writes && visitor.races_with(history.readers)
            {
                return fail(
                    code::LAUNCH_FAILED,
                    format!("race on shared memory at {address:#x}"),
                );
            }
            let visitors = if writes {
                &mut history.writers
            } else {
                &mut history.readers
            };
            *visitors = Some(visitor.merged_with(*visitors));
            history.is_written |= writes;
        }
        Ok(())
    }

    pub fn read(&mut self, address: usize, size: usize, visitor: Visitor) -> Result<&[u8]> {
        self.visit(address, size, visitor, false)
            .map(|()| &self.bytes[address..address + size])
    }

    pub fn write(&mut self, address: usize, bytes: &[u8], visitor: Visitor) -> Result {
        self.visit(address, bytes.len(), visitor, true)
            .map(|()| self.bytes[address..][..bytes.len()].copy_from_slice(bytes))
    }
}
