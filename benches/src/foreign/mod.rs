//! The peers that are not Rust, from the library that `scripts/bench` builds of `peers/`.

use std::sync::LazyLock;

use libloading::Library;

/// Declares functions of the library. Each is looked up once, so that no call pays for that.
macro_rules! functions {
    ($(fn $name:ident($($parameter:ident: $ty:ty),*) $(-> $result:ty)?;)*) => {$(
        #[allow(clippy::too_many_arguments)]
        unsafe fn $name($($parameter: $ty),*) $(-> $result)? {
            static FOUND: std::sync::LazyLock<unsafe extern "C" fn($($ty),*) $(-> $result)?> =
                // SAFETY: the declaration is that of the library.
                std::sync::LazyLock::new(|| *unsafe { super::library().get(stringify!($name)) }.unwrap());
            // SAFETY: the caller vouches for the arguments.
            unsafe { FOUND($($parameter),*) }
        }
    )*};
}

pub mod blas;
pub mod opencl;
pub mod thrust;

static LIBRARY: LazyLock<Option<Library>> = LazyLock::new(|| {
    let path = std::env::var_os("SKEL_BENCH_PEERS")?;
    // SAFETY: loading it only starts OpenBLAS's threads.
    Some(unsafe { Library::new(path) }.unwrap_or_else(|error| panic!("no peers: {error:?}")))
});

pub fn is_built() -> bool {
    LIBRARY.is_some()
}

fn library() -> &'static Library {
    LIBRARY.as_ref().expect("SKEL_BENCH_PEERS names the peers' library")
}
