//! Buffers, which go back to their device's pool when they are dropped.

use std::sync::Arc;

use skel_device::Buffer;

use super::{Accelerator, Lane};
use crate::Result;

pub struct Allocation {
    buffer: Option<Box<dyn Buffer>>,
    bytes: usize,
    owner: Arc<Accelerator>,
}

/// A buffer, from the element at `start` on.
#[derive(Clone)]
pub struct Slice {
    pub memory: Arc<Allocation>,
    pub start: usize,
}

impl Slice {
    pub fn skip(&self, count: usize) -> Slice {
        Slice { memory: self.memory.clone(), start: self.start + count }
    }
}

impl Accelerator {
    pub fn allocate(self: &Arc<Self>, bytes: usize) -> Result<Arc<Allocation>> {
        // Sixteen sizes to each doubling waste little, and let similar requests share buffers.
        let grain = (1_usize << bytes.max(1).ilog2().saturating_sub(4)).max(256);
        let bytes = bytes.max(1).checked_next_multiple_of(grain).unwrap_or(bytes);
        let buffer = self.buffers.take(&bytes).map_or_else(|| self.device.allocate(bytes), Ok);
        let buffer = buffer.or_else(|error| match error {
            skel_device::Error::OutOfMemory => {
                self.buffers.clear();
                self.device.allocate(bytes)
            }
            other => Err(other),
        });
        Ok(Arc::new(Allocation {
            buffer: Some(buffer.map_err(|error| self.error(error))?),
            bytes,
            owner: self.clone(),
        }))
    }

    /// A new buffer for some elements of this size.
    pub fn scratch(self: &Arc<Self>, count: usize, size: usize) -> Result<Slice> {
        Ok(Slice { memory: self.allocate(count.saturating_mul(size))?, start: 0 })
    }
}

impl Allocation {
    pub fn lane(&self) -> Result<Lane> {
        self.owner.lane()
    }

    pub(super) fn buffer(&self) -> &dyn Buffer {
        self.buffer.as_deref().expect("it is only taken on drop")
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        if let Some(buffer) = self.buffer.take() {
            self.owner.buffers.give(self.bytes, self.bytes, buffer);
        }
    }
}
