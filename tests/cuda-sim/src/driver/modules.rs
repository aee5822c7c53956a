//! Modules, and launching their kernels.

use std::ffi::{CStr, c_char};
use std::sync::Arc;

use super::devices::{MAX_BLOCK, MAX_GRID, MAX_SHARED_BYTES, MAX_THREADS, watchdog};
use super::{Driver, Handle, Object, Work};
use crate::machine::Launch;
use crate::ptx::{self, Kernel};
use crate::{Failure, Result, code, fail};

const MAX_PARAMETER_BYTES: usize = 4096;

impl Driver {
    fn module(&mut self, module: Handle) -> Result<(Arc<CStr>, u64)> {
        match self.object(module)? {
            Object::Module(text, data) => Ok((text.clone(), *data)),
            _ => fail(code::INVALID_HANDLE, "the handle is no module"),
        }
    }

    /// With the text of its module.
    fn function(&mut self, function: Handle) -> Result<(Arc<Kernel>, Arc<CStr>)> {
        let Some((module, kernel)) = self.functions.get(&function).cloned() else {
            return fail(code::INVALID_HANDLE, "the function is not alive");
        };
        self.module(module).map(|(text, _)| (kernel, text))
    }
}

fn invalid_ptx(error: String) -> Failure {
    Failure(code::INVALID_PTX, error)
}

api! {
    fn cuModuleLoadData(driver, module: *mut Handle, image: *const c_char) {
        let (device, text) = (driver.device()?, CStr::from_ptr(image).to_string_lossy());
        if text.starts_with("\x7fELF") {
            return fail(code::NO_BINARY_FOR_GPU, "machine code is not simulated");
        }
        if let Some(folder) = std::env::var_os("SKEL_SIM_SAVE_PTX") {
            let path = std::path::Path::new(&folder).join(format!("{}.ptx", driver.new_handle()));
            std::fs::write(path, &*text).map_err(|error| Failure(code::INVALID_VALUE, error.to_string()))?;
        }
        let variables = ptx::parse_variables(&text, driver.memory.next_address()).map_err(invalid_ptx)?;
        let data = driver.memory.allocate_constants(device, variables);
        driver.create(Object::Module(CStr::from_ptr(image).into(), data)).map(|handle| *module = handle)
    }

    fn cuModuleUnload(driver, module: Handle) {
        if let Object::Module(_, data) = *driver.object(module)? {
            driver.memory.free(data)?;
        }
        driver.functions.retain(|_, (owner, _)| *owner != module);
        driver.destroy(module)
    }

    fn cuModuleGetFunction(driver, function: *mut Handle, module: Handle, name: *const c_char) {
        let (name, (text, data)) = (CStr::from_ptr(name).to_string_lossy(), driver.module(module)?);
        let Some(kernel) = ptx::parse_kernel(&text.to_string_lossy(), data, &name).map_err(invalid_ptx)? else {
            return fail(code::NOT_FOUND, format!("the module has no kernel `{name}`"));
        };
        if kernel.shared_bytes > MAX_SHARED_BYTES {
            return fail(code::INVALID_PTX, "the shared memory is over the limit");
        }
        *function = driver.new_handle();
        driver.functions.insert(*function, (module, Arc::new(kernel)));
        Ok(())
    }

    fn cuFuncGetAttribute(driver, value: *mut i32, attribute: u32, function: Handle) {
        match attribute {
            0 => driver.function(function).map(|(kernel, _)| *value = kernel.max_threads as i32),
            1 => driver.function(function).map(|(kernel, _)| *value = kernel.shared_bytes as i32),
            _ => fail(code::INVALID_VALUE, format!("attribute {attribute} is not simulated")),
        }
    }

    /// Only the limit of dynamic shared memory, which a launch checks against the device's anyway.
    fn cuFuncSetAttribute(driver, function: Handle, attribute: u32, value: i32) {
        match attribute {
            8 if value as usize <= MAX_SHARED_BYTES => driver.function(function).map(drop),
            _ => fail(code::INVALID_VALUE, format!("attribute {attribute} cannot be {value}")),
        }
    }

    fn cuLaunchKernel(
        driver, function: Handle, grid_x: u32, grid_y: u32, grid_z: u32, block_x: u32, block_y: u32, block_z: u32,
        dynamic_shared: u32, stream: Handle, arguments: *const *const u8, extra: *const u8
    ) {
        let ((kernel, text), dynamic_shared_bytes) = (driver.function(function)?, dynamic_shared as usize);
        let (grid, block) = ([grid_x, grid_y, grid_z], [block_x, block_y, block_z]);
        let fits = |sizes: [u32; 3], limits: [u32; 3]| (0..3).all(|axis| (1..=limits[axis]).contains(&sizes[axis]));
        if !fits(grid, MAX_GRID)
            || !fits(block, MAX_BLOCK)
            || block.iter().product::<u32>() > kernel.max_threads.min(MAX_THREADS)
            || kernel.parameters.iter().map(ExactSizeIterator::len).sum::<usize>() > MAX_PARAMETER_BYTES
            || kernel.shared_bytes + dynamic_shared_bytes > MAX_SHARED_BYTES
        {
            return fail(code::INVALID_VALUE, format!("a launch of {grid:?} blocks of {block:?} is over the limits"));
        }
        if !extra.is_null() {
            return fail(code::INVALID_VALUE, "`extra` is not simulated");
        }
        let argument = |(position, size)| std::slice::from_raw_parts(*arguments.add(position), size).to_vec();
        let arguments = kernel.parameters.iter().map(ExactSizeIterator::len).enumerate().map(argument).collect();
        let launch = Launch { kernel, grid, block, dynamic_shared_bytes, arguments, watchdog: watchdog() };
        driver.enqueue(stream, Work::Launch(launch, text))
    }
}
