//! NVRTC, which turns source into code that the driver loads.

use std::ffi::{CString, c_char};
use std::ptr::{null, null_mut};

use cudarc::nvrtc::sys::{self, nvrtcProgram, nvrtcResult};
use skel_device::{Error, Result};

const COMPILER_STACK: usize = 64 << 20;

macro_rules! nvrtc {
    ($call:ident($($argument:expr),*)) => {
        check(stringify!($call), sys::$call($($argument),*))
    };
}

fn check(call: &str, status: nvrtcResult) -> Result<()> {
    match status {
        nvrtcResult::NVRTC_SUCCESS => Ok(()),
        _ => Err(Error::Driver(format!("{call} failed with {status:?}"))),
    }
}

#[derive(Clone)]
pub struct Compiler {
    /// The compute capabilities that it knows, such as 86.
    architectures: Vec<i32>,
    pub version: String,
}

impl Compiler {
    pub fn load(driver_major: i32) -> Result<Compiler> {
        let advice = format!(
            "install version 12{} from the CUDA toolkit or from PyPI, and have it alone on the \
             library path",
            if driver_major > 12 { " or 13" } else { "" }
        );
        // SAFETY: loading NVRTC runs nothing but its own initialisation.
        if !unsafe { sys::is_culib_present() } {
            return Err(Error::Missing(format!(
                "CUDA's run-time compiler (libnvrtc) was not found; {advice}"
            )));
        }
        let (mut major, mut minor, mut count) = (0, 0, 0);
        // SAFETY: the library is present, and the call writes two integers.
        unsafe { nvrtc!(nvrtcVersion(&mut major, &mut minor))? };
        if driver_major < 12 {
            return Err(Error::Missing(format!(
                "the driver is for CUDA {driver_major}; update it to one for 12 or later"
            )));
        }
        // A driver loads code from any NVRTC of its own major version, or of an earlier one.
        if major < 12 || major > driver_major {
            return Err(Error::Missing(format!(
                "NVRTC {major}.{minor} does not suit this driver; {advice}"
            )));
        }
        // SAFETY: the first call gives the length of the list that the second writes.
        unsafe {
            nvrtc!(nvrtcGetNumSupportedArchs(&mut count))?;
            let mut architectures = vec![0; count as usize];
            nvrtc!(nvrtcGetSupportedArchs(architectures.as_mut_ptr()))?;
            Ok(Compiler { architectures, version: format!("NVRTC {major}.{minor}") })
        }
    }

    /// What to compile for a GPU. Machine code suits a driver that is older than NVRTC, which
    /// would reject its PTX; PTX suits a GPU that NVRTC does not know.
    pub fn architecture_for(&self, capability: i32) -> Result<String> {
        match self.architectures.iter().filter(|&&known| known <= capability).max() {
            Some(&known) if known == capability => Ok(format!("sm_{known}")),
            Some(known) => Ok(format!("compute_{known}")),
            None => Err(Error::Missing(format!(
                "this NVRTC has dropped GPUs of compute capability {}.{}; have \
                 NVRTC 12 alone on the library path",
                capability / 10,
                capability % 10
            ))),
        }
    }

    /// A cubin or PTX, as `architecture` says.
    pub fn compile(&self, source: &str, architecture: &str, options: &[&str]) -> Result<Vec<u8>> {
        // NVRTC recurses deeply, and counts on the stack of a main thread.
        std::thread::scope(|scope| {
            let builder = std::thread::Builder::new().stack_size(COMPILER_STACK);
            let thread = builder.spawn_scoped(scope, || Self::run(source, architecture, options));
            let thread =
                thread.map_err(|error| Error::Driver(format!("no thread for NVRTC: {error}")))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn run(source: &str, architecture: &str, options: &[&str]) -> Result<Vec<u8>> {
        let text = |text: &str| CString::new(text).map_err(|error| Error::Build(error.to_string()));
        let (source, mut program) = (text(source)?, null_mut());
        let target = format!("--gpu-architecture={architecture}");
        let options = options
            .iter()
            .copied()
            .chain([target.as_str()])
            .map(text)
            .collect::<Result<Vec<_>>>()?;
        let options: Vec<*const c_char> = options.iter().map(|option| option.as_ptr()).collect();
        // SAFETY: the strings outlive the calls, and the program is destroyed once, at the end.
        unsafe {
            nvrtc!(nvrtcCreateProgram(
                &mut program,
                source.as_ptr(),
                c"kernel.cu".as_ptr(),
                0,
                null(),
                null()
            ))?;
            let image = match nvrtc!(nvrtcCompileProgram(
                program,
                options.len() as i32,
                options.as_ptr()
            )) {
                Ok(()) if architecture.starts_with("sm_") => {
                    output(program, sys::nvrtcGetCUBINSize, sys::nvrtcGetCUBIN)
                }
                Ok(()) => output(program, sys::nvrtcGetPTXSize, sys::nvrtcGetPTX),
                Err(error) => output(program, sys::nvrtcGetProgramLogSize, sys::nvrtcGetProgramLog)
                    .and_then(|log| {
                        Err(Error::Build(format!(
                            "{error}\n{}",
                            String::from_utf8_lossy(&log).trim_end_matches('\0')
                        )))
                    }),
            };
            let destroyed = nvrtc!(nvrtcDestroyProgram(&mut program));
            image.and_then(|image| destroyed.map(|()| image))
        }
    }
}

/// One of a program's outputs. Text includes its final NUL.
///
/// # Safety
///
/// The program has been compiled, and the two functions belong together.
unsafe fn output(
    program: nvrtcProgram,
    size_of: unsafe fn(nvrtcProgram, *mut usize) -> nvrtcResult,
    get: unsafe fn(nvrtcProgram, *mut c_char) -> nvrtcResult,
) -> Result<Vec<u8>> {
    let mut size = 0;
    // SAFETY: the first call gives the length that the second writes.
    unsafe {
        check("measuring NVRTC's output", size_of(program, &mut size))?;
        let mut bytes = vec![0_u8; size];
        check("reading NVRTC's output", get(program, bytes.as_mut_ptr().cast()))?;
        Ok(bytes)
    }
}
