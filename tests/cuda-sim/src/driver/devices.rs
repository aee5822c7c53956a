//! Devices and their primary contexts.

use std::ffi::c_char;

use super::{CONTEXTS, DEVICES, Driver, Handle, setting};
use crate::{Result, code, fail};

pub const MAX_THREADS: u32 = 1024;
pub const MAX_BLOCK: [u32; 3] = [1024, 1024, 64];
pub const MAX_GRID: [u32; 3] = [(1 << 31) - 1, 65535, 65535];
pub const MAX_SHARED_BYTES: usize = 48 << 10;

pub fn memory_size() -> usize {
    setting("SKEL_SIM_MEMORY", 4 << 30)
}

/// The instructions of warps after which a launch is killed.
pub fn watchdog() -> Option<u64> {
    Some(setting("SKEL_SIM_WATCHDOG", 0) as u64).filter(|&limit| limit > 0)
}

fn has_peers() -> bool {
    setting("SKEL_SIM_PEERS", 1) != 0
}

impl Driver {
    pub(super) fn device_of(&self, context: Handle) -> Result<usize> {
        let is_retained =
            |&device: &usize| self.retained.get(device).is_some_and(|&count| count > 0);
        let device = context.checked_sub(1).filter(is_retained);
        device.map_or_else(
            || fail(code::INVALID_CONTEXT, "the context is not retained"),
            Ok,
        )
    }
}

fn index(device: i32) -> Result<usize> {
    usize::try_from(device)
        .ok()
        .filter(|&device| device < DEVICES)
        .map_or_else(|| fail(code::INVALID_DEVICE, "no such device"), Ok)
}

api! {
    fn cuInit(driver, flags: u32) {
        if std::env::var_os("CUDA_VISIBLE_DEVICES").is_some_and(|list| list.is_empty()) {
            return fail(code::NO_DEVICE, "no device is visible");
        }
        driver.is_initialised = flags == 0;
        if flags == 0 { Ok(()) } else { fail(code::INVALID_VALUE, "the flags must be zero") }
    }

    fn cuDriverGetVersion(driver, version: *mut i32) {
        *version = setting("SKEL_SIM_VERSION", 12090) as i32;
        Ok(())
    }

    fn cuDeviceGetCount(driver, count: *mut i32) {
        *count = DEVICES as i32;
        Ok(())
    }

    fn cuDeviceGet(driver, device: *mut i32, number: i32) {
        index(number).map(|_| *device = number)
    }

    fn cuDeviceGetName(driver, name: *mut c_char, room: i32, device: i32) {
        let text = c"simulated GPU";
        index(device).map(|_| name.copy_from(text.as_ptr(), (text.count_bytes() + 1).min(room as usize)))
    }

    fn cuDeviceTotalMem_v2(driver, bytes: *mut usize, device: i32) {
        index(device).map(|_| *bytes = memory_size())
    }

    fn cuDeviceGetAttribute(driver, value: *mut i32, attribute: u32, device: i32) {
        // No real GPU is 8.1, so a program falls back to PTX, as it would on a future one.
        let first = setting("SKEL_SIM_CAPABILITY", 81);
        let capability = if device == 1 { setting("SKEL_SIM_SECOND_CAPABILITY", first) } else { first };
        let answer = match attribute {
            1 => MAX_THREADS as usize,
            2..=4 => MAX_BLOCK[attribute as usize - 2] as usize,
            5..=7 => MAX_GRID[attribute as usize - 5] as usize,
            8 | 97 => MAX_SHARED_BYTES, // A kernel cannot ask for more.
            10 => 32, // The lanes of a warp.
            16 => setting("SKEL_SIM_MULTIPROCESSORS", 4),
            17 => watchdog().is_some().into(),
            75 => capability / 10,
            76 => capability % 10,
            115 => 1, // Streams have pools of memory.
            _ => return fail(code::INVALID_VALUE, format!("attribute {attribute} is not simulated")),
        };
        index(device).map(|_| *value = answer as i32)
    }

    fn cuDevicePrimaryCtxRetain(driver, context: *mut Handle, device: i32) {
        if index(device)? == setting("SKEL_SIM_BUSY", DEVICES) {
            return fail(code::DEVICE_UNAVAILABLE, "another process has it in exclusive use");
        }
        driver.was_opened[index(device)?] = true;
        driver.retained[index(device)?] += 1;
        *context = index(device)? + 1;
        Ok(())
    }

    fn cuDevicePrimaryCtxRelease_v2(driver, device: i32) {
        let count = &mut driver.retained[index(device)?];
        if *count == 0 {
            return fail(code::INVALID_CONTEXT, "the context is not retained");
        }
        *count -= 1;
        if *count == 0 {
            driver.has_peer = [false; DEVICES];
        }
        Ok(())
    }

    fn cuCtxPushCurrent_v2(driver, context: Handle) {
        let device = driver.device_of(context)?;
        CONTEXTS.with_borrow_mut(|stack| stack.push(device));
        Ok(())
    }

    fn cuCtxGetCurrent(driver, context: *mut Handle) {
        *context = CONTEXTS.with_borrow(|stack| stack.last().map_or(0, |device| device + 1));
        Ok(())
    }

    /// It replaces the top of the stack, or with null removes that.
    fn cuCtxSetCurrent(driver, context: Handle) {
        let device = (context != 0).then(|| driver.device_of(context)).transpose()?;
        CONTEXTS.with_borrow_mut(|stack| {
            stack.pop();
            stack.extend(device);
        });
        Ok(())
    }

    fn cuDeviceCanAccessPeer(driver, answer: *mut i32, device: i32, peer: i32) {
        *answer = (index(device)? != index(peer)? && has_peers()).into();
        Ok(())
    }

    fn cuCtxEnablePeerAccess(driver, peer: Handle, flags: u32) {
        let device = driver.device()?;
        if flags != 0 || driver.device_of(peer)? == device || !has_peers() {
            return fail(code::INVALID_VALUE, "that context cannot be a peer");
        }
        match std::mem::replace(&mut driver.has_peer[device], true) {
            true => fail(code::PEER_ACCESS_ALREADY_ENABLED, "it is a peer already"),
            false => Ok(()),
        }
    }

    fn cuCtxPopCurrent_v2(driver, context: *mut Handle) {
        let Some(device) = CONTEXTS.with_borrow_mut(Vec::pop) else {
            return fail(code::INVALID_CONTEXT, "no current context");
        };
        context.as_mut().into_iter().for_each(|context| *context = device + 1);
        Ok(())
    }
}
