//! The devices that a program runs on.

use std::fmt;
use std::sync::Arc;

use crate::accelerator::Accelerator;
use crate::operand::Indices;
use crate::select::{self, Opened};
use crate::stats::Counters;
use crate::storage::HostPool;
use crate::{Element, Expr, Result, Stats, Vector};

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
    pub counters: Arc<Counters>,
    pub host_pool: HostPool,
}

pub(crate) enum Device {
    Cpu,
    Accelerator(Arc<Accelerator>),
}

impl Context {
    /// Opens the devices that `SKEL_DEVICES` names. Without that variable, it opens the first of
    /// CUDA, OpenCL and the CPU that is compiled in and present.
    ///
    /// # Errors
    ///
    /// As [`select`](Self::select).
    pub fn new() -> Result<Context> {
        match std::env::var_os("SKEL_DEVICES").unwrap_or_default().to_string_lossy().trim() {
            "" => select::best().map(Context::of),
            names => Context::select(names),
        }
    }

    /// Opens devices by name, such as `"cpu"`, `"opencl:1"` or `"cuda,cpu"`.
    ///
    /// A back end without a number means all of its GPUs, or its first device if it has none. A
    /// name that is given twice counts as two devices.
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
        select::by_names(names).map(Context::of)
    }

    fn of(devices: Vec<Opened>) -> Context {
        let counters = Arc::<Counters>::default();
        let wrap = |device: Opened| {
            device.map_or(Device::Cpu, |device| {
                Device::Accelerator(Accelerator::new(device, counters.clone()))
            })
        };
        Context(Arc::new(Shared {
            devices: devices.into_iter().map(wrap).collect(),
            counters,
            host_pool: HostPool::default(),
        }))
    }

    /// Takes over the elements, without a copy. They move to a device when it first needs them.
    ///
    /// ```
    /// let x = skel::Context::new()?.vector(vec![1.0_f32, 2.0]);
    /// assert_eq!(x.len(), 2);
    /// # skel::Result::Ok(())
    /// ```
    pub fn vector<T: Element>(&self, elements: Vec<T>) -> Vector<T> {
        Vector::from_vec(self, elements)
    }

    /// The indices `0..len`, which take no memory.
    ///
    /// ```
    /// use skel::prelude::*;
    /// assert_eq!(Context::new()?.indices(3).to_vec()?, [0, 1, 2]);
    /// # skel::Result::Ok(())
    /// ```
    pub fn indices(&self, len: usize) -> impl Expr<Item = usize, Shape = usize> + use<> {
        Indices { context: self.clone(), len }
    }

    /// What this context and its clones have done so far.
    pub fn stats(&self) -> Stats {
        self.0.counters.snapshot()
    }

    pub(crate) fn is(&self, other: &Context) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn accelerator(&self, device: usize) -> Option<&Arc<Accelerator>> {
        match &self.0.devices[device] {
            Device::Cpu => None,
            Device::Accelerator(accelerator) => Some(accelerator),
        }
    }
}

/// Lists the devices, as in `opencl:0 (its name), cpu`.
impl fmt::Display for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.0.devices.iter().map(|device| match device {
            Device::Cpu => "cpu".to_string(),
            Device::Accelerator(device) => {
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
