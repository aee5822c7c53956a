//! One OpenCL device: its limits, its memory and its compiler.

use std::ffi::CString;
use std::sync::Mutex;

use ocl::core::{self, ContextProperties, DeviceFpConfig, DeviceId, DeviceInfo, DeviceInfoResult};
use ocl::core::{DeviceType, KernelWorkGroupInfo, KernelWorkGroupInfoResult, MemFlags, PlatformId};
use skel_codegen::{Dialect, Schedule, Source, Target};
use skel_device::{Buffer, Device, Error, Program, Properties, Queue, Result};

use crate::queue::OpenClQueue;
use crate::{discover, driver_error};

pub struct OpenClDevice {
    id: DeviceId,
    context: core::Context,
    properties: Properties,
    options: String,
}

pub struct OpenClBuffer(pub core::Mem);

impl Buffer for OpenClBuffer {}

pub struct OpenClProgram {
    /// A kernel's arguments are part of it, from being set until the launch.
    pub kernel: Mutex<core::Kernel>,
    pub group: usize,
    max_group: usize,
}

impl Program for OpenClProgram {
    fn max_group(&self) -> usize {
        self.max_group
    }
}

/// The value of a property, or its default if the device does not say.
macro_rules! property {
    ($device:expr, $name:ident) => {
        match core::get_device_info($device, DeviceInfo::$name) {
            Ok(DeviceInfoResult::$name(value)) => value,
            _ => Default::default(),
        }
    };
}

impl OpenClDevice {
    pub fn new(number: usize, platform: PlatformId, id: DeviceId) -> Result<Self> {
        let widths: Vec<usize> = property!(id, MaxWorkItemSizes);
        let target = Target {
            dialect: Dialect::OpenCl,
            schedule: schedule(discover::kind(id))?,
            max_group: property!(id, MaxWorkGroupSize).min(widths.first().copied().unwrap_or(1)),
            local_memory: property!(id, LocalMemSize) as usize,
        };
        let properties = Properties {
            label: format!("opencl:{number}"),
            name: property!(id, Name).trim().to_string(),
            target,
            compute_units: (property!(id, MaxComputeUnits) as usize).max(1),
            has_f64: property!(id, Extensions).contains("cl_khr_fp64"),
        };
        let mut options = "-cl-std=CL1.2 -w".to_string();
        if let Ok(DeviceInfoResult::SingleFpConfig(features)) =
            core::get_device_info(id, DeviceInfo::SingleFpConfig)
            && features.contains(DeviceFpConfig::CORRECTLY_ROUNDED_DIVIDE_SQRT)
        {
            options += " -cl-fp32-correctly-rounded-divide-sqrt";
        }
        let on_platform = ContextProperties::new().platform(platform);
        let context =
            core::create_context(Some(&on_platform), &[id], None, None).map_err(driver_error)?;
        Ok(OpenClDevice { id, context, properties, options })
    }
}

fn schedule(kind: DeviceType) -> Result<Schedule> {
    match std::env::var("SKEL_OPENCL_SCHEDULE").unwrap_or_default().trim().to_lowercase().as_str() {
        "" if kind.contains(DeviceType::CPU) && !kind.contains(DeviceType::GPU) => {
            Ok(Schedule::Chunked)
        }
        "" | "gpu" => Ok(Schedule::Gpu),
        "chunked" => Ok(Schedule::Chunked),
        other => Err(Error::Driver(format!(
            "SKEL_OPENCL_SCHEDULE is `{other}`; set it to `gpu` or `chunked`"
        ))),
    }
}

fn c_string(text: &str) -> Result<CString> {
    CString::new(text).map_err(|error| Error::Build(error.to_string()))
}

impl Device for OpenClDevice {
    fn properties(&self) -> &Properties {
        &self.properties
    }

    fn allocate(&self, bytes: usize) -> Result<Box<dyn Buffer>> {
        // SAFETY: the buffer refers to no host memory.
        let memory = unsafe {
            core::create_buffer::<_, u8>(&self.context, MemFlags::READ_WRITE, bytes, None)
        };
        Ok(Box::new(OpenClBuffer(memory.map_err(driver_error)?)))
    }

    fn build(&self, source: &Source) -> Result<Box<dyn Program>> {
        let program = core::create_program_with_source(&self.context, &[c_string(&source.text)?])
            .map_err(driver_error)?;
        core::build_program(&program, Some(&[self.id]), &c_string(&self.options)?, None, None)
            .map_err(|log| Error::Build(log.to_string()))?;
        let kernel = core::create_kernel(&program, &source.name).map_err(driver_error)?;
        let max_group = match core::get_kernel_work_group_info(
            &kernel,
            self.id,
            KernelWorkGroupInfo::WorkGroupSize,
        ) {
            Ok(KernelWorkGroupInfoResult::WorkGroupSize(size)) => size,
            _ => source.group,
        };
        Ok(Box::new(OpenClProgram { kernel: Mutex::new(kernel), group: source.group, max_group }))
    }

    fn queue(&self) -> Result<Box<dyn Queue>> {
        let queue =
            core::create_command_queue(&self.context, self.id, None).map_err(driver_error)?;
        Ok(Box::new(OpenClQueue(queue)))
    }
}
