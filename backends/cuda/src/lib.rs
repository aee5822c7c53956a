//! The CUDA back end. It loads the driver and NVRTC at run time, so it builds without a toolkit.

mod compiler;
mod context;
mod device;
mod discover;
mod queue;
mod staging;

pub use discover::open;

use cudarc::driver::sys::CUresult;
use skel_device::{Error, Result};

fn check(call: &str, status: CUresult) -> Result<()> {
    match status {
        CUresult::CUDA_SUCCESS => Ok(()),
        CUresult::CUDA_ERROR_OUT_OF_MEMORY => Err(Error::OutOfMemory),
        _ => Err(Error::Driver(format!("{call} failed with {status:?}"))),
    }
}

/// Calls the driver, and checks the result.
macro_rules! driver {
    ($call:ident($($argument:expr),*)) => {
        $crate::check(stringify!($call), cudarc::driver::sys::$call($($argument),*))
    };
}
use driver;
