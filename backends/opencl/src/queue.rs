//! Transfers and launches.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};
use std::sync::{Mutex, PoisonError};

use ocl::core::{self, ArgVal, ffi};
use skel_device::{Argument, Buffer, Error, Program, Queue, Result, own};

use crate::device::{OpenClBuffer, OpenClProgram};
use crate::driver_error;

pub struct OpenClQueue {
    pub queue: core::CommandQueue,
    /// PoCL 3.1 aborts if one kernel runs twice at once, over a small grid and a large one. Only
    /// the GPU schedule has large grids.
    pub launches_alone: bool,
}

static LAUNCHING: Mutex<()> = Mutex::new(());

fn memory(buffer: &dyn Buffer) -> &core::Mem {
    &own::<OpenClBuffer>(buffer).0
}

fn check(call: &str, status: ffi::cl_int) -> Result<()> {
    match status {
        ffi::CL_SUCCESS => Ok(()),
        ffi::CL_MEM_OBJECT_ALLOCATION_FAILURE => Err(Error::OutOfMemory),
        _ => Err(Error::Driver(format!("{call} failed with OpenCL error {status}"))),
    }
}

// Transfers use the C calls, since `ocl` would need padding bytes to be initialised.
impl Queue for OpenClQueue {
    fn upload(&mut self, from: &[MaybeUninit<u8>], to: &dyn Buffer, offset: usize) -> Result<()> {
        let (queue, to, bytes) = (self.queue.as_ptr(), memory(to).as_ptr(), from.as_ptr().cast());
        // SAFETY: the call blocks, so `from` outlives it, and the driver checks the buffer's bounds.
        let status = unsafe {
            ffi::clEnqueueWriteBuffer(
                queue,
                to,
                ffi::CL_TRUE,
                offset,
                from.len(),
                bytes,
                0,
                null(),
                null_mut(),
            )
        };
        check("clEnqueueWriteBuffer", status)?;
        // A blocking write only promises that `from` is free again, and other queues may read next.
        self.finish()
    }

    fn download(
        &mut self,
        from: &dyn Buffer,
        offset: usize,
        to: &mut [MaybeUninit<u8>],
    ) -> Result<()> {
        let (queue, from, bytes) =
            (self.queue.as_ptr(), memory(from).as_ptr(), to.as_mut_ptr().cast());
        // SAFETY: the call blocks, so `to` outlives it, and the driver checks the buffer's bounds.
        let status = unsafe {
            ffi::clEnqueueReadBuffer(
                queue,
                from,
                ffi::CL_TRUE,
                offset,
                to.len(),
                bytes,
                0,
                null(),
                null_mut(),
            )
        };
        check("clEnqueueReadBuffer", status)
    }

    fn copy(
        &mut self,
        from: (&dyn Buffer, usize),
        to: (&dyn Buffer, usize),
        bytes: usize,
    ) -> Result<()> {
        let (source, target) = (memory(from.0), memory(to.0));
        core::enqueue_copy_buffer::<u8, _, _, _>(
            &self.queue,
            source,
            target,
            from.1,
            to.1,
            bytes,
            None::<()>,
            None::<()>,
        )
        .map_err(driver_error)?;
        self.finish()
    }

    unsafe fn launch(
        &mut self,
        program: &dyn Program,
        groups: usize,
        arguments: &[Argument<'_>],
    ) -> Result<()> {
        let OpenClProgram { kernel, group, .. } = own(program);
        let _alone = self.launches_alone.then(|| LAUNCHING.lock());
        let kernel = kernel.lock().unwrap_or_else(PoisonError::into_inner);
        for (position, argument) in arguments.iter().enumerate() {
            let value = match argument {
                Argument::Buffer(buffer) => ArgVal::mem(memory(*buffer)),
                // SAFETY: the bytes outlive `set_kernel_arg`, which copies them.
                Argument::Bytes(bytes) => unsafe {
                    ArgVal::from_raw(bytes.len(), bytes.as_ptr().cast::<c_void>(), false)
                },
            };
            core::set_kernel_arg(&kernel, position as u32, value).map_err(driver_error)?;
        }
        let (all, group) = ([groups * group, 1, 1], [*group, 1, 1]);
        // SAFETY: the caller vouches for the kernel's accesses.
        unsafe {
            core::enqueue_kernel(
                &self.queue,
                &kernel,
                1,
                None,
                &all,
                Some(group),
                None::<()>,
                None::<()>,
            )
        }
        .map_err(driver_error)?;
        if self.launches_alone { self.finish() } else { Ok(()) }
    }

    fn finish(&mut self) -> Result<()> {
        core::finish(&self.queue).map_err(driver_error)
    }
}
