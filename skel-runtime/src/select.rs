//! Opens devices by name.

use skel_device::{Device, Error as DeviceError};

use crate::{Error, Result};

/// A device with its own memory, or `None` for the CPU.
pub type Opened = Option<Box<dyn Device>>;

/// The first back end that is compiled in and present.
pub fn best() -> Result<Vec<Opened>> {
    for name in ["cuda", "opencl"] {
        match by_name(name) {
            Err(Error::MissingDevice { .. }) => {}
            found => return found,
        }
    }
    Ok(vec![None])
}

pub fn by_names(names: &str) -> Result<Vec<Opened>> {
    let mut devices = Vec::new();
    for name in names.split(',') {
        devices.extend(by_name(name.trim())?);
    }
    Ok(devices)
}

fn by_name(name: &str) -> Result<Vec<Opened>> {
    let unknown = || Error::UnknownDevice { name: name.to_string() };
    let (back_end, number) = match name.split_once(':') {
        Some((back_end, number)) => {
            (back_end, Some(number.trim().parse::<usize>().map_err(|_| unknown())?))
        }
        None => (name, None),
    };
    let devices: skel_device::Result<Vec<Box<dyn Device>>> =
        match back_end.trim().to_lowercase().as_str() {
            "cpu" if number.unwrap_or(0) == 0 => return Ok(vec![None]),
            "cpu" => Err(DeviceError::Missing("all cores form one device, `cpu`".to_string())),
            #[cfg(feature = "cuda")]
            "cuda" => skel_cuda::open(number),
            #[cfg(feature = "opencl")]
            "opencl" => skel_opencl::open(number),
            feature if ["opencl", "cuda"].contains(&feature) => Err(DeviceError::Missing(format!(
                "this program was built without it; enable the feature `{feature}` of `skel-rs`"
            ))),
            _ => return Err(unknown()),
        };
    Ok(devices.map_err(|error| Error::of_device(name, error))?.into_iter().map(Some).collect())
}
