//! One OpenCL device: its limits, its memory and its compiler.

use std::ffi::CString;
use std::sync::Mutex;

use ocl::core::{self, ContextProperties, DeviceFpConfig, DeviceId, DeviceInfo, DeviceInfoResult};
use ocl::core::{DeviceType, KernelWorkGroupInfo, KernelWorkGroupInfoResult, MemFlags, PlatformId};
use skel_codegen::{Dialect, Schedule, Target};
use skel_device::{Buffer, Build, Device, Error, Program, Properties, Queue, Result};

use crate::queue::OpenClQueue;
use crate::{discover, driver_error};

const COMMON: &str = "-cl-std=CL1.2 -w";
/// Nothing that reorders or assumes finite values, which would break `skel::math`.
const FAST: &str = "-D FAST_MATH -cl-mad-enable -cl-denorms-are-zero";

pub struct OpenClDevice {
    id: DeviceId,
    context: core::Context,
    properties: Properties,
    /// The compiler's options, without fast math.
    exact: String,
}

pub struct OpenClBuffer(pub core::Mem);

impl Buffer for OpenClBuffer {}

pub struct OpenClProgram {
    /// A kernel's arguments are part of it, from being set until the launch.
    pub kernel: Mutex<core::Kernel>,
    pub group: usize,
    max_group: usize,
    program: core::Program,
}

impl Program for OpenClProgram {
    fn max_group(&self) -> usize {
        self.max_group
    }

    fn image(&self) -> Option<Vec<u8>> {
        match core::get_program_info(&self.program, core::ProgramInfo::Binaries) {
            Ok(core::ProgramInfoResult::Binaries(mut images)) => {
                images.pop().filter(|image| !image.is_empty() && !is_broken(image))
            }
            _ => None,
        }
    }
}

/// PoCL can hand out a binary without its program while another process builds the same one, and
/// aborts whoever loads that. Each file in it is a path, a 32-bit length and the contents.
fn is_broken(image: &[u8]) -> bool {
    let has_program = |bytes: &[u8]| bytes.starts_with(b"/program.bc") && !bytes.ends_with(&[0; 4]);
    image.starts_with(b"poclbin") && !image.windows(15).any(has_program)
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
        let mut exact = COMMON.to_string();
        if let Ok(DeviceInfoResult::SingleFpConfig(features)) =
            core::get_device_info(id, DeviceInfo::SingleFpConfig)
            && features.contains(DeviceFpConfig::CORRECTLY_ROUNDED_DIVIDE_SQRT)
        {
            exact += " -cl-fp32-correctly-rounded-divide-sqrt";
        }
        let properties = Properties {
            label: format!("opencl:{number}"),
            name: property!(id, Name).trim().to_string(),
            target,
            compute_units: (property!(id, MaxComputeUnits) as usize).max(1),
            has_f64: property!(id, Extensions).contains("cl_khr_fp64"),
            memory: property!(id, GlobalMemSize) as usize,
            max_allocation: property!(id, MaxMemAllocSize) as usize,
            compiler: [property!(id, Name), property!(id, DriverVersion), exact.clone()].join(" "),
        };
        let on_platform = ContextProperties::new().platform(platform);
        let context =
            core::create_context(Some(&on_platform), &[id], None, None).map_err(driver_error)?;
        Ok(OpenClDevice { id, context, properties, exact })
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

    fn build(&self, &Build { source, fast_math, image }: &Build<'_>) -> Result<Box<dyn Program>> {
        let program = match image {
            Some(image) => core::create_program_with_binary(&self.context, &[self.id], &[image]),
            None => core::create_program_with_source(&self.context, &[c_string(&source.text)?]),
        };
        let program = program.map_err(driver_error)?;
        let options = if fast_math { format!("{COMMON} {FAST}") } else { self.exact.clone() };
        core::build_program(&program, Some(&[self.id]), &c_string(&options)?, None, None)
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
        Ok(Box::new(OpenClProgram {
            kernel: Mutex::new(kernel),
            group: source.group,
            max_group,
            program,
        }))
    }

    fn queue(&self) -> Result<Box<dyn Queue>> {
        let queue =
            core::create_command_queue(&self.context, self.id, None).map_err(driver_error)?;
        let is_cpu = discover::kind(self.id).contains(DeviceType::CPU);
        let launches_alone = is_cpu && self.properties.target.schedule == Schedule::Gpu;
        Ok(Box::new(OpenClQueue { queue, launches_alone }))
    }
}
