//! The devices that a program runs on.

mod distribution;
mod marks;
#[cfg(feature = "mpi")]
mod open_cluster;
mod queued;
mod ranks;
mod tuning;

use std::fmt;
use std::sync::{Arc, OnceLock};

use skel_ir::lower::MathLibrary;

pub use distribution::{Distribution, Part, hull};

use crate::cluster::Cluster;
use crate::devices::{Accelerator, HostPool, Lanes, Place, Tuner, Worker};
use crate::devices::{naming_of, open_by_default, open_by_names};
use crate::stats::Counters;
use crate::trace::Track;
use crate::{CpuPath, DeviceInfo, Options, Result, Stats};
use distribution::check_weights;

/// A set of devices. It is a cheap handle: clones share the devices, their kernels and their
/// memory, and any thread may use one.
///
/// ```
/// let ctx = skel::Context::new()?;
/// println!("running on {ctx}");
/// # skel::Result::Ok(())
/// ```
#[derive(Clone)]
pub struct Context(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub devices: Vec<Device>,
    /// Each device's share of a block distribution.
    pub weights: Vec<f64>,
    pub counters: Arc<Counters>,
    pub host_pool: HostPool,
    pub lanes: Lanes,
    pub tuner: Tuner,
    /// The lane of the user's own marks, once there are any.
    pub program: OnceLock<Track>,
    pub cluster: Option<Cluster>,
    /// On every rank.
    pub is_cpu_only: bool,
}

pub(crate) struct Device {
    /// `None` for the CPU.
    accelerator: Option<Arc<Accelerator>>,
    pub track: Track,
    pub workers: Vec<Worker>,
}

impl Context {
    /// Opens the devices that `SKEL_DEVICES` names. Without that variable, it opens the first of
    /// CUDA, OpenCL and the CPU that is compiled in and present.
    ///
    /// ```
    /// let ctx = skel::Context::new()?;
    /// assert!(!ctx.devices().is_empty());
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`select`](Self::select).
    pub fn new() -> Result<Context> {
        Context::with_options(&Options::default())
    }

    /// Opens devices by name, such as `"cpu"`, `"opencl:1"` or `"cuda,cpu"`.
    ///
    /// A back end without a number means all of its GPUs, or its first device if it has none. A
    /// name that is given twice counts as two devices. A weight, as in `"cuda*8,cpu"`, sets a device's
    /// share of the work; it is 1 otherwise. Devices that differ and have no weights find their own shares.
    ///
    /// ```
    /// let ctx = skel::Context::select("cpu,cpu")?;
    /// assert_eq!(ctx.to_string(), "cpu, cpu");
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a name is unknown, or its device is missing. There is no fallback.
    pub fn select(names: &str) -> Result<Context> {
        Context::with_options(&Options { devices: Some(names.to_string()), ..Options::default() })
    }

    /// Opens devices with further [`Options`].
    ///
    /// See [the example](Options).
    ///
    /// # Errors
    ///
    /// As [`select`](Self::select).
    pub fn with_options(options: &Options) -> Result<Context> {
        Context::open(options, (0, 1), Arc::default()).map(|shared| Context(Arc::new(shared)))
    }

    pub(crate) fn open(options: &Options, place: Place, counters: Arc<Counters>) -> Result<Shared> {
        let opened = match &options.devices {
            Some(names) => open_by_names(names, place),
            None => open_by_default(place),
        }?;
        let (mut devices, mut weights) = (Vec::new(), Vec::new());
        let tuner = Tuner::new(options, opened.len(), naming_of(&opened))?;
        let is_alone = opened.len() == 1;
        for (device, weight) in opened {
            let label = device.as_ref().map_or("cpu", |device| &device.properties().label);
            let track = Track::new(label)?;
            // Two threads overlap an accelerator's transfers with its kernels. A caller is one more.
            let threads = if device.is_some() { 2 } else { 1 } - usize::from(is_alone);
            let workers = (0..threads).filter_map(|_| Worker::start(label)).collect();
            let accelerator = device
                .map(|device| Accelerator::new(device, options, counters.clone(), track.clone()));
            devices.push(Device { accelerator, track, workers });
            weights.push(weight.unwrap_or(1.0));
        }
        check_weights(&weights, devices.len())?;
        let is_cpu_only = devices.iter().all(|device| device.accelerator.is_none());
        Ok(Shared {
            devices,
            weights,
            counters,
            host_pool: HostPool::default(),
            lanes: Lanes::new(options.lanes)?,
            tuner,
            program: OnceLock::new(),
            cluster: None,
            is_cpu_only,
        })
    }

    /// Its devices, in order.
    ///
    /// ```
    /// assert_eq!(skel::Context::select("cpu,cpu")?.devices().len(), 2);
    /// # skel::Result::Ok(())
    /// ```
    pub fn devices(&self) -> Vec<DeviceInfo> {
        self.0
            .devices
            .iter()
            .map(|device| {
                DeviceInfo::of(device.accelerator.as_ref().map(|device| device.properties()))
            })
            .collect()
    }

    /// What this context and its clones have done so far.
    ///
    /// See [the example](Stats).
    pub fn stats(&self) -> Stats {
        self.0.counters.snapshot()
    }

    /// How the CPU runs each call that it has made so far, in the order of their first use. A call
    /// of fewer than 32 elements or 2^18 operations is a plain loop, and is not listed; nor may a simple
    /// one of up to 2^21 be.
    ///
    /// See [the example](CpuPath).
    #[must_use]
    pub fn cpu_paths(&self) -> Vec<CpuPath> {
        self.0.lanes.paths()
    }

    /// The elementary functions of its kernels.
    pub(crate) fn math(&self) -> MathLibrary {
        self.accelerators().next().map_or(crate::math::portable, |accelerator| accelerator.math())
    }

    pub(crate) fn has_cpu(&self) -> bool {
        self.0.devices.iter().any(|device| device.accelerator.is_none())
    }

    #[inline]
    pub(crate) fn is(&self, other: &Context) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn is_cpu_only(&self) -> bool {
        self.0.is_cpu_only
    }

    #[inline]
    pub(crate) fn is_a_lone_cpu(&self) -> bool {
        self.0.is_cpu_only && self.0.devices.len() == 1 && self.0.cluster.is_none()
    }

    /// If there are several ranks.
    #[inline]
    pub(crate) fn cluster_of_ranks(&self) -> Option<&Cluster> {
        self.0.cluster.as_ref().filter(|cluster| cluster.ranks > 1)
    }

    pub(crate) fn accelerators(&self) -> impl Iterator<Item = &Arc<Accelerator>> {
        self.0.devices.iter().filter_map(|device| device.accelerator.as_ref())
    }

    pub(crate) fn accelerator(&self, device: usize) -> Option<&Arc<Accelerator>> {
        self.0.devices[device].accelerator.as_ref()
    }
}

/// Lists the devices, as in `opencl:0 (its name), cpu`.
impl fmt::Display for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.0.devices.iter().map(|device| match &device.accelerator {
            None => "cpu".to_string(),
            Some(device) => {
                format!("{} ({})", device.properties().label, device.properties().name)
            }
        });
        formatter.write_str(&names.collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Context({self})")
    }
}
