//! Allocations and copies.

use super::devices::memory_size;
use super::{Driver, Handle, Object, Work, setting};
use crate::{Result, code, fail};

impl Driver {
    /// A real driver would take other memory too, but would then copy synchronously.
    pub(super) fn pinned(&mut self, address: usize, size: usize) -> Result<&mut [u8]> {
        let found = self
            .objects
            .iter_mut()
            .find_map(|(&start, (_, object))| match object {
                Object::Pinned(bytes) => bytes
                    .get_mut(address.checked_sub(start)?..)?
                    .get_mut(..size),
                _ => None,
            });
        found.map_or_else(
            || fail(code::INVALID_VALUE, "the host memory is not page-locked"),
            Ok,
        )
    }

    fn allocate_pinned(&mut self, size: usize) -> Result<*mut u8> {
        let (device, mut bytes) = (self.device()?, vec![0; size]);
        let start = bytes.as_mut_ptr();
        self.objects
            .insert(start.addr(), (device, Object::Pinned(bytes)));
        Ok(start)
    }

    fn allocate(&mut self, size: usize) -> Result<u64> {
        let device = self.device()?;
        match size {
            0 => fail(code::INVALID_VALUE, "the size is zero"),
            _ if size > memory_size().saturating_sub(self.memory.bytes_on(device)) => {
                fail(code::OUT_OF_MEMORY, "out of memory")
            }
            _ => Ok(self.memory.allocate(device, size)),
        }
    }
}

api! {
    fn cuMemAlloc_v2(driver, address: *mut u64, size: usize) {
        driver.allocate(size).map(|new| *address = new)
    }

    fn cuMemFree_v2(driver, address: u64) {
        driver.device().and_then(|_| driver.memory.free(address))
    }

    fn cuMemAllocAsync(driver, address: *mut u64, size: usize, stream: Handle) {
        *address = driver.allocate(size)?;
        driver.pooled.insert(*address);
        Ok(())
    }

    /// It frees as early as it may, so that another stream's later access is a stray one.
    fn cuMemFreeAsync(driver, address: u64, stream: Handle) {
        driver.run(stream, usize::MAX)?;
        driver.pooled.remove(&address);
        driver.memory.free(address)
    }

    /// An address that is in no device's memory gives zeros.
    fn cuPointerGetAttributes(driver, count: u32, attributes: *const u32, answers: *const *mut u8, address: u64) {
        let found = driver.memory.around(address);
        let (device, range) = found.clone().unwrap_or_default();
        let has_context = found.is_some() && !driver.pooled.contains(&range.start);
        for position in 0..count as usize {
            let answer = *answers.add(position);
            match *attributes.add(position) {
                1 => *answer.cast::<Handle>() = if has_context { device + 1 } else { 0 },
                2 => *answer.cast::<u32>() = if found.is_some() { 2 } else { 0 }, // The type of memory.
                9 => *answer.cast::<i32>() = device as i32,
                11 => *answer.cast::<u64>() = range.start,
                12 => *answer.cast::<u64>() = range.end - range.start,
                other => return fail(code::INVALID_VALUE, format!("attribute {other} is not simulated")),
            }
        }
        Ok(())
    }

    fn cuMemHostAlloc(driver, start: *mut *mut u8, size: usize, flags: u32) {
        driver.allocate_pinned(size).map(|new| *start = new)
    }

    fn cuMemAllocHost_v2(driver, start: *mut *mut u8, size: usize) {
        driver.allocate_pinned(size).map(|new| *start = new)
    }

    fn cuMemFreeHost(driver, start: usize) {
        driver.destroy(start)
    }

    fn cuMemcpyHtoDAsync_v2(driver, to: u64, from: usize, size: usize, stream: Handle) {
        if setting("SKEL_SIM_PAGEABLE", 0) == 0 || driver.pinned(from, size).is_ok() {
            return driver.enqueue(stream, Work::Upload(to, from, size));
        }
        // As a real driver, it has a copy of its own before it returns.
        let copy = driver.allocate_pinned(size)?;
        copy.copy_from(from as *const u8, size);
        driver.enqueue(stream, Work::Upload(to, copy.addr(), size))
    }

    fn cuMemcpyDtoHAsync_v2(driver, to: usize, from: u64, size: usize, stream: Handle) {
        driver.enqueue(stream, Work::Download(from, to, size))
    }

    /// Without access to the peer, the bytes go through the host.
    fn cuMemcpyPeerAsync(driver, to: u64, to_context: Handle, from: u64, from_context: Handle, size: usize, stream: Handle) {
        if driver.device_of(to_context)? != driver.device()? {
            return fail(code::INVALID_CONTEXT, "only a copy to the current context is simulated");
        }
        let peer = driver.device_of(from_context)?;
        driver.enqueue(stream, Work::CopyFromPeer(peer, from, to, size))
    }

    fn cuMemsetD8Async(driver, to: u64, byte: u8, size: usize, stream: Handle) {
        driver.enqueue(stream, Work::Fill(to, byte, size))
    }

    fn cuMemcpyDtoDAsync_v2(driver, to: u64, from: u64, size: usize, stream: Handle) {
        driver.enqueue(stream, Work::Copy(from, to, size))
    }
}
