//! A device with its own memory: its pool of buffers, its queues and its kernels.

mod kernels;
mod lane;
mod launch;
mod memory;

use std::sync::{Arc, Mutex};

pub use lane::Lane;
pub use launch::Launcher;
pub use memory::{Allocation, Slice};
use skel_device::{Buffer, Device, Properties, Queue};

use crate::Error;
use crate::pool::Pool;
use crate::stats::Counters;

const POOL_LIMIT: usize = 1 << 30;

pub struct Accelerator {
    // Dropped in this order, so that the device outlives what it made.
    kernels: kernels::Kernels,
    buffers: Pool<usize, Box<dyn Buffer>>,
    idle_lanes: Mutex<Vec<Box<dyn Queue>>>,
    device: Box<dyn Device>,
    counters: Arc<Counters>,
}

impl Accelerator {
    pub fn new(device: Box<dyn Device>, counters: Arc<Counters>) -> Arc<Self> {
        Arc::new(Accelerator {
            kernels: Default::default(),
            buffers: Pool::new(POOL_LIMIT),
            idle_lanes: Mutex::default(),
            device,
            counters,
        })
    }

    pub fn properties(&self) -> &Properties {
        self.device.properties()
    }

    fn error(&self, error: skel_device::Error) -> Error {
        Error::of_device(&self.properties().label, error)
    }
}
