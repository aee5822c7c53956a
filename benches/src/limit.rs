//! What the processor could do at best, measured by loops that do nothing else.

use std::hint::black_box;
use std::time::Duration;

use multiversion::multiversion;
use multiversion::target::target_cfg_f;
use rayon::prelude::*;
use skel::Real;

use crate::{Turn, time};

/// In words. Less than this is done before a second thread would wake.
const LEAST_CHUNK: usize = 1 << 17;
const LARGEST_CHUNK: usize = 1 << 20;
/// About four milliseconds of them.
const STEPS: usize = 1 << 21;

/// What a job cannot do without.
#[derive(Clone, Copy)]
pub enum Limit {
    /// Reading this many bytes, from whichever cache or memory holds as many.
    Read(usize),
    /// Reading and writing this many bytes in all.
    Copy(usize),
    /// This many multiply-adds, of floats of this size.
    MultiplyAdds(usize, usize),
}

impl Limit {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Limit::Read(_) => "read",
            Limit::Copy(_) => "copy",
            Limit::MultiplyAdds(..) => "peak",
        }
    }

    pub(crate) fn probe(self) -> impl FnMut(&mut Turn) {
        let (read, written) = match self {
            Limit::Read(bytes) => (bytes / 4, 0),
            Limit::Copy(bytes) => (bytes / 8, bytes / 8),
            Limit::MultiplyAdds(..) => (0, 0),
        };
        let (from, mut to) = (vec![1.0_f32; read], vec![1.0_f32; written]);
        let chunk = (read / rayon::current_num_threads()).clamp(LEAST_CHUNK, LARGEST_CHUNK);
        move |turn| match self {
            Limit::Read(_) => drop(turn.time(|| from.par_chunks(chunk).map(read_all).sum::<f32>())),
            Limit::Copy(_) => turn.time(|| {
                let chunks = to.par_chunks_mut(chunk).zip(from.par_chunks(chunk));
                chunks.for_each(|(to, from)| black_box(to).copy_from_slice(from));
            }),
            Limit::MultiplyAdds(count, size) => {
                let on_each_thread = if size == 4 { spin::<f32, 16> } else { spin::<f64, 8> };
                // Each thread's best, since a peak is what a core does when nothing disturbs it.
                let rate = |(elapsed, done): (Duration, usize)| done as f64 / elapsed.as_secs_f64();
                let rates = rayon::broadcast(|_| {
                    (0..8).map(|_| rate(time(on_each_thread))).fold(0.0, f64::max)
                });
                turn.took(count as f64 / rates.iter().sum::<f64>());
            }
        }
    }
}

#[inline(always)]
fn prefetch(_place: *const f32) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_place.cast())
    };
}

/// Wide loads into independent accumulators, of memory that was asked for a page earlier.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn read_all(values: &[f32]) -> f32 {
    let mut lanes = [0.0; 64];
    for row in values.as_chunks::<64>().0 {
        (0..64).step_by(16).for_each(|line| prefetch(row.as_ptr().wrapping_add(1024 + line)));
        lanes.iter_mut().zip(row).for_each(|(lane, value)| *lane += value);
    }
    lanes.iter().sum()
}

/// Keeps twelve registers busy with multiply-adds, and counts them. `LANES` fill 512 bits.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
fn spin<T: Real, const LANES: usize>() -> usize {
    const ROWS: usize = if target_cfg_f!(target_feature = "avx512f") { 12 } else { 6 };
    let (factor, mut rows) = (black_box(T::ZERO), black_box([[T::ONE; LANES]; ROWS]));
    for _ in 0..STEPS {
        for value in rows.as_flattened_mut() {
            *value = value.mul_add(factor, factor);
        }
    }
    black_box(rows);
    STEPS * ROWS * LANES
}
