//! Opens devices by name.

use skel_device::{Device, Error as DeviceError};

use crate::{Error, Result};

/// A device with its own memory, or `None` for the CPU.
pub type Opened = Option<Box<dyn Device>>;

/// The number of this rank among those of its machine, and how many those are.
pub type Place = (usize, usize);

/// No machine has more devices in one back end.
const MAX_NUMBER: usize = 64;

/// The devices that `SKEL_DEVICES` names, or else the first back end that is compiled in and present.
pub fn by_default(place: Place) -> Result<Vec<(Opened, f64)>> {
    let names = std::env::var_os("SKEL_DEVICES").unwrap_or_default();
    if !names.to_string_lossy().trim().is_empty() {
        return by_names(&names.to_string_lossy(), place);
    }
    for name in ["cuda", "opencl"] {
        match by_names(name, place) {
            Err(Error::MissingDevice { .. }) => {}
            found => return found,
        }
    }
    by_names("cpu", place)
}

pub fn all() -> impl Iterator<Item = Opened> {
    let numbered = |back_end| {
        (0..MAX_NUMBER).filter_map(move |number| by_name(&format!("{back_end}:{number}")).ok())
    };
    ["cuda", "opencl", "cpu"].into_iter().flat_map(numbered).flatten()
}

/// Each device with its weight.
pub fn by_names(names: &str, place: Place) -> Result<Vec<(Opened, f64)>> {
    let mut devices = Vec::new();
    for entry in names.split(',') {
        let (name, weight) = entry.split_once('*').unwrap_or((entry, "1"));
        let weight = weight.trim().parse().map_err(|_| Error::InvalidArgument {
            reason: format!(
                "the weight in `{}` is no number; write it as in `cuda*8,cpu`",
                entry.trim()
            ),
        })?;
        devices.extend(share_of(by_name(name.trim())?, place).map(|device| (device, weight)));
    }
    Ok(devices)
}

/// Ranks take the devices in turns, and several take the same if there are too few.
fn share_of<D>(devices: Vec<D>, (rank, ranks): Place) -> impl Iterator<Item = D> {
    let turns = ranks.min(devices.len());
    devices.into_iter().skip(rank % turns).step_by(turns)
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

#[cfg(test)]
mod once {
    #[test]
    fn ranks_take_the_devices_in_turns() {
        let shares = |devices, ranks| {
            Vec::from_iter((0..ranks).map(|rank| {
                Vec::from_iter(super::share_of(Vec::from_iter(0..devices), (rank, ranks)))
            }))
        };
        assert_eq!(shares(5, 2), [vec![0, 2, 4], vec![1, 3]]);
        assert_eq!(shares(2, 3), [[0], [1], [0]]);
    }
}
