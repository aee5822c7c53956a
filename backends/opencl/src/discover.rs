//! Finds the devices of all platforms.

use std::ptr::null_mut;
use std::sync::OnceLock;

use ocl::core::{self, DeviceId, DeviceInfo, DeviceInfoResult, DeviceType, PlatformId};
use skel_device::{Device, Error, Result};

use crate::device::OpenClDevice;

/// Opens the device with this number; or else all GPUs, or the first device if there is no GPU.
pub fn open(number: Option<usize>) -> Result<Vec<Box<dyn Device>>> {
    let all = devices();
    if all.is_empty() {
        return Err(Error::Missing(
            "no OpenCL device was found; install your GPU's OpenCL driver, or PoCL (the package \
             `pocl-opencl-icd`) to run on the CPU"
                .to_string(),
        ));
    }
    let mut chosen: Vec<usize> = match number {
        Some(number) if number >= all.len() => {
            return Err(Error::Missing(format!(
                "the OpenCL devices here are numbered 0 to {}",
                all.len() - 1
            )));
        }
        Some(number) => vec![number],
        None => {
            (0..all.len()).filter(|&number| kind(all[number].1).contains(DeviceType::GPU)).collect()
        }
    };
    if chosen.is_empty() {
        chosen.push(0);
    }
    let open =
        |number: usize| Ok(Box::new(OpenClDevice::new(number, all[number].0, all[number].1)?) as _);
    chosen.into_iter().map(open).collect()
}

pub fn kind(device: DeviceId) -> DeviceType {
    match core::get_device_info(device, DeviceInfo::Type) {
        Ok(DeviceInfoResult::Type(kind)) => kind,
        _ => DeviceType::empty(),
    }
}

/// Once, because some loaders and drivers are not safe to initialise from two threads.
fn devices() -> &'static [(PlatformId, DeviceId)] {
    static DEVICES: OnceLock<Vec<(PlatformId, DeviceId)>> = OnceLock::new();
    DEVICES.get_or_init(|| {
        let of_platform = |platform: PlatformId| {
            let devices =
                core::get_device_ids(platform, Some(DeviceType::ALL), None).unwrap_or_default();
            devices.into_iter().map(move |device| (platform, device))
        };
        platforms().into_iter().flat_map(of_platform).collect()
    })
}

fn platforms() -> Vec<PlatformId> {
    // With no platform, `ocl` would retry for ten seconds.
    let mut count = 0;
    // SAFETY: with no room for entries, the call only writes the count.
    let status = unsafe { core::ffi::clGetPlatformIDs(0, null_mut(), &mut count) };
    if status != 0 || count == 0 {
        Vec::new()
    } else {
        core::get_platform_ids().unwrap_or_default()
    }
}
