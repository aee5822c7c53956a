//! How the time and the host's memory of each skeleton grow, at ten times the size.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use skel::Result;
use skel::prelude::*;
use skel_benches::{random, time};

struct Counting;
static TAKEN: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

// SAFETY: it passes each call on.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(TAKEN.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        TAKEN.fetch_sub(layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[skeleton(all_pairs, reduce, scan, identity = 0)]
fn add(a: u32, b: u32) -> u32 {
    a.wrapping_add(b)
}

#[skeleton(matrix_product, identity = 0)]
fn multiply_add(total: u32, a: u32, b: u32) -> u32 {
    total.wrapping_add(a.wrapping_mul(b))
}

#[skeleton(stencil)]
fn slope([before, _, after]: [u32; 3]) -> u32 {
    after.wrapping_sub(before)
}

#[skeleton(filter)]
fn is_even(x: u32) -> bool {
    x.is_multiple_of(2)
}

#[skeleton(pairs)]
fn is_close(a: u32, b: u32) -> Option<u32> {
    (a.abs_diff(b) < 1000).then_some(a)
}

#[skeleton(map)]
fn remainder(x: u32, divisor: usize) -> usize {
    x as usize % divisor
}

#[skeleton(expand)]
fn count_from(x: u32, k: usize) -> u32 {
    x.wrapping_add(k as u32)
}

type Job = fn(&Vector<u32>) -> Result<()>;

fn ragged(x: &Vector<u32>) -> Result<Ragged<u32>> {
    count_from::expand(x, remainder::map(x, 16)).eval()
}

fn square(x: &Vector<u32>) -> Result<()> {
    let side = x.len().isqrt();
    let m = x.context().matrix(side, side, x.view(..side * side)?.to_vec()?)?;
    multiply_add::matrix_product(&m, &m).map(drop)
}

/// The least time of a few runs, and the most bytes beyond the input's.
fn measure(len: usize, job: Job) -> Result<[f64; 2]> {
    let x = Context::select("cpu")?.vector(random(1, len, |bits| bits as u32));
    let before = TAKEN.load(Relaxed);
    PEAK.store(before, Relaxed);
    job(&x)?;
    let bytes = PEAK.load(Relaxed) - before;
    Ok([(0..5).map(|_| time(|| job(&x)).0.as_secs_f64()).fold(f64::MAX, f64::min), bytes as f64])
}

fn main() -> Result<()> {
    let jobs: [(&str, usize, Job); 11] = [
        ("stencil", 10_000_000, |x| slope::stencil(x, Boundary::Wrap).eval().map(drop)),
        ("filter", 10_000_000, |x| is_even::filter(x).map(drop)),
        ("sort", 5_000_000, |x| x.sorted().map(drop)),
        ("histogram", 10_000_000, |x| remainder::map(x, 1000).histogram(1000).map(drop)),
        ("reduce by key", 1_000_000, |x| add::reduce_by_key(x, remainder::map(x, 1000)).map(drop)),
        ("scatter", 1_000_000, |x| Expr::eval(&x)?.scatter(remainder::map(x, x.len()), x)),
        ("expand", 1_000_000, |x| ragged(x).map(drop)),
        ("expand, scan and sort", 300_000, |x| add::scan_segments(&ragged(x)?)?.sorted().map(drop)),
        ("all-pairs", 10_000, |x| add::reduce_rows(add::all_pairs(x, x)).map(drop)),
        ("pairs", 10_000, |x| is_close::pairs(x).flatten().map(drop)),
        ("matrix product", 400_000, square),
    ];
    for (name, len, job) in jobs {
        let (small, large) = (measure(len, job)?, measure(10 * len, job)?);
        let (time, memory) = (large[0] / small[0], large[1] / small[1]);
        println!(
            "{name}, from {len} elements: {time:.1} × the time, {memory:.1} × the memory ({:.1} ms, {:.1} MB)",
            1e3 * large[0],
            large[1] / 1e6
        );
    }
    Ok(())
}
