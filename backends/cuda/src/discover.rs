//! Finds the driver, the compiler and the GPUs.

use cudarc::driver::sys::{self, CUresult};
use skel_device::{Device, Error, Result};

use crate::compiler::Compiler;
use crate::device::CudaDevice;
use crate::driver;

/// Opens the GPU with this number, or else all.
pub fn open(number: Option<usize>) -> Result<Vec<Box<dyn Device>>> {
    let missing = |reason: String| Err(Error::Missing(reason));
    // cudarc panics on the first call into a library that is not there.
    // SAFETY: loading NVIDIA's driver runs nothing but its own initialisation.
    if !unsafe { sys::is_culib_present() } {
        return missing(
            "the CUDA driver (libcuda) was not found; install NVIDIA's driver".to_string(),
        );
    }
    // SAFETY: the driver is present, and its flags must be zero.
    match unsafe { sys::cuInit(0) } {
        CUresult::CUDA_SUCCESS => {}
        CUresult::CUDA_ERROR_NO_DEVICE => {
            return missing(
                "the CUDA driver sees no GPU; check `nvidia-smi` and CUDA_VISIBLE_DEVICES"
                    .to_string(),
            );
        }
        other => {
            return missing(format!(
                "the CUDA driver did not start ({other:?}); check `nvidia-smi`"
            ));
        }
    }
    let (mut count, mut version) = (0, 0);
    // SAFETY: each call writes one integer.
    unsafe {
        driver!(cuDeviceGetCount(&mut count))?;
        driver!(cuDriverGetVersion(&mut version))?;
    }
    let numbers = match number {
        _ if count == 0 => return missing("the CUDA driver sees no GPU".to_string()),
        Some(number) if number >= count as usize => {
            return missing(format!("the CUDA devices here are numbered 0 to {}", count - 1));
        }
        Some(number) => number..number + 1,
        None => 0..count as usize,
    };
    let compiler = Compiler::load(version / 1000)?;
    let open = |number| match CudaDevice::new(number, compiler.clone()) {
        Ok(device) => Ok(Box::new(device) as _),
        Err(error) => Err(Error::Missing(format!(
            "GPU {number} cannot be used ({error}); name any others, as in `cuda:1`"
        ))),
    };
    numbers.map(open).collect()
}
