//! Gives `mul_add` its instruction in plain host code. On x86 it is a library call in any function
//! that is not compiled for FMA.

/// Runs `body`, which must be `#[inline(always)]`, as code that is compiled for FMA. In a caller that
/// is such code already, as a skeleton's loop is, nothing remains but `body`.
///
/// `body` is told whether it runs as a call of its own, where no loop around it can be vectorised.
/// The macros wrap a device function in this if it is marked `#[dispatch_fma]`.
#[inline(always)]
pub fn with_fma<R>(body: impl FnOnce(bool) -> R) -> R {
    #[cfg(all(target_arch = "x86_64", not(target_feature = "fma")))]
    if x86::caller_lacks_fma() {
        // SAFETY: that is only true if the processor has the features.
        return unsafe { x86::run(body) };
    }
    body(false)
}

#[cfg(all(target_arch = "x86_64", not(target_feature = "fma")))]
mod x86 {
    /// 1 if the processor has AVX2 and FMA. An optimiser may drop the read of a plain variable, but
    /// not that of std's atomic one.
    static mut HAS_FMA: u32 = 0;

    /// The loader calls this before `main`. Where it does not, only speed is lost.
    #[used]
    #[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
    #[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
    #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
    static DETECT: extern "C" fn() = {
        extern "C" fn detect() {
            let found = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
            // SAFETY: this is the only write, and no code of this crate runs before it is loaded.
            unsafe { HAS_FMA = found.into() };
        }
        detect
    };

    /// Whether the processor has FMA, but the function into which this is inlined cannot use it.
    #[inline(always)]
    pub fn caller_lacks_fma() -> bool {
        // SAFETY: it does not change after loading.
        let has_fma = unsafe { HAS_FMA };
        // SAFETY: the processor has the features.
        has_fma != 0 && unsafe { is_out_of_line(has_fma, has_fma) }
    }

    /// LLVM inlines this only into a caller with the same features. There it sees that the arguments
    /// are equal, and folds 0 · ∞ to a positive NaN, whereas the processor gives a negative one.
    /// Rust promises neither, and only speed rests on it.
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    fn is_out_of_line(one: u32, same: u32) -> bool {
        (f32::from_bits(one ^ same) * f32::INFINITY).is_sign_negative()
    }

    #[inline]
    #[target_feature(enable = "avx2,fma")]
    pub fn run<R>(body: impl FnOnce(bool) -> R) -> R {
        body(true)
    }
}
