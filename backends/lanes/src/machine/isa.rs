//! Picks the processor's vector instructions, for which each kernel is compiled.

use super::Machine;
use super::vector::Vector;

/// A set of vector instructions.
pub trait Isa {
    type Narrow: Vector;
    type Wide: Vector;
}

/// One step, for all active lanes.
pub trait Job {
    type Operands: ?Sized;
    /// Whether it is worth compiling for AVX-512 too. Every program that uses skel waits for that.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    const GAINS_FROM_WIDTH: bool = false;

    /// It must be `#[inline(always)]`, and so must all that it calls.
    ///
    /// # Safety
    ///
    /// The processor has the instructions, and the operands are what `emit` has made for it.
    unsafe fn run<I: Isa>(machine: &mut Machine, operands: &Self::Operands);
}

pub type Kernel<Operands> = unsafe fn(&mut Machine, &Operands);

pub use chosen::{is_supported, kernel};

#[cfg(target_arch = "x86_64")]
mod chosen {
    use std::arch::x86_64::{__m256, __m256d, __m512, __m512d};

    use super::{Isa, Job, Kernel, Machine};

    macro_rules! sets {
        ($($name:ident($narrow:ty, $wide:ty), $is_there:ident, $run:ident: [$($feature:tt)*];)*) => {$(
            struct $name;

            impl Isa for $name {
                type Narrow = $narrow;
                type Wide = $wide;
            }

            fn $is_there() -> bool {
                $(is_x86_feature_detected!($feature))&&*
            }

            $(#[target_feature(enable = $feature)])*
            unsafe fn $run<J: Job>(machine: &mut Machine, operands: &J::Operands) {
                // SAFETY: the caller vouches for both.
                unsafe { J::run::<$name>(machine, operands) }
            }
        )*};
    }
    sets! {
        Avx2(__m256, __m256d), has_avx2, with_avx2: ["avx2" "fma" "bmi1" "bmi2" "lzcnt" "popcnt"];
        Avx512(__m512, __m512d), has_avx512, with_avx512:
            ["avx512f" "avx512bw" "avx512cd" "avx512dq" "avx512vl" "bmi1" "bmi2" "lzcnt" "popcnt"];
    }

    /// Whether the processor has vector instructions that lanes can use.
    pub fn is_supported() -> bool {
        has_avx2()
    }

    pub fn kernel<J: Job>() -> Kernel<J::Operands> {
        assert!(is_supported(), "lanes need AVX2");
        if const { J::GAINS_FROM_WIDTH } {
            if has_avx512() { with_avx512::<J> } else { with_avx2::<J> }
        } else {
            with_avx2::<J>
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod chosen {
    use std::arch::aarch64::{float32x4_t, float64x2_t};

    use super::{Isa, Job, Kernel};

    struct Neon;

    impl Isa for Neon {
        type Narrow = float32x4_t;
        type Wide = float64x2_t;
    }

    /// Whether the processor has vector instructions that lanes can use.
    pub fn is_supported() -> bool {
        cfg!(target_feature = "neon")
    }

    pub fn kernel<J: Job>() -> Kernel<J::Operands> {
        assert!(is_supported(), "lanes need NEON");
        J::run::<Neon>
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod chosen {
    use super::{Job, Kernel};

    /// Whether the processor has vector instructions that lanes can use.
    pub fn is_supported() -> bool {
        false
    }

    pub fn kernel<J: Job>() -> Kernel<J::Operands> {
        panic!("lanes need AVX2 or NEON")
    }
}
