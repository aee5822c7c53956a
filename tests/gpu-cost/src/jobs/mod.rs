//! The jobs. Each gives both sides the same data on the device, and checks that they agree.

mod algorithms;
pub mod cubecl;
#[rustfmt::skip]
#[path = "../../../harness/descent.rs"]
mod descent;
mod grids;
mod keys;
mod vectors;

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use skel::prelude::*;
use skel::{Integer, Real};

use crate::goals::Goal;
use crate::trial::Trial;

pub struct Job {
    pub name: &'static str,
    pub goal: Option<Goal>,
    pub run: fn(&mut Trial) -> Result<Size>,
}

const fn job(name: &'static str, goal: Option<Goal>, run: fn(&mut Trial) -> Result<Size>) -> Job {
    Job { name, goal, run }
}

const NEAR: Option<Goal> = Some(Goal::NearThePeer);
const FASTER: Option<Goal> = Some(Goal::Faster);
const READ_ONCE: Option<Goal> = Some(Goal::Bytes(1.2));

/// A name that ends in `-8` or `-4` has numbers of so many bytes.
pub const JOBS: &[Job] = &[
    job("map", NEAR, vectors::map::<f32>),
    job("map-8", NEAR, vectors::map::<f64>),
    job("dot", None, |trial| vectors::dot(trial, ("CUB", "dot"))),
    job("plain-dot", FASTER, |trial| vectors::dot(trial, ("Thrust", "inner_product"))),
    job("sum", NEAR, |trial| vectors::sum::<f32>(trial, 0)),
    job("sum-8", NEAR, |trial| vectors::sum::<f64>(trial, 0)),
    job("unaligned-sum", NEAR, |trial| vectors::sum::<f32>(trial, 1)),
    job("unaligned-sum-8", NEAR, |trial| vectors::sum::<f64>(trial, 1)),
    job("ordered-reduce", None, vectors::ordered_reduce),
    job("scan", NEAR, vectors::scan::<u32>),
    job("scan-8", NEAR, vectors::scan::<u64>),
    job("filter", NEAR, vectors::filter::<u32>),
    job("filter-8", NEAR, vectors::filter::<u64>),
    job("pipeline", FASTER, vectors::pipeline),
    job("histogram", NEAR, keys::histogram::<u32>),
    job("histogram-8", NEAR, keys::histogram::<u64>),
    job("short-segments", FASTER, |trial| {
        vectors::segments::<u32>(trial, 8, [1 << 14, 1 << 20, 1 << 24])
    }),
    job("long-segments", NEAR, |trial| vectors::segments::<u32>(trial, 8192, LIGHT)),
    job("long-segments-8", NEAR, |trial| vectors::segments::<u64>(trial, 8192, LIGHT)),
    job("short-rows", READ_ONCE, grids::short_rows),
    job("long-rows", READ_ONCE, grids::long_rows),
    job("columns", READ_ONCE, grids::columns),
    job("stencil", Some(Goal::Bytes(1.3)), grids::stencil),
    job("transpose", None, grids::transpose),
    job("product", Some(Goal::MultiplyAdds), grids::product),
    job("product-8", Some(Goal::MultiplyAdds), grids::wide_product),
    job("conjugate-gradients", None, grids::conjugate_gradients),
    job("queued-gradients", None, grids::queued_gradients),
    job("sort", NEAR, keys::sort::<u32>),
    job("sort-8", NEAR, keys::sort::<u64>),
    job("sort-by-key", NEAR, keys::sort_by_key::<u32>),
    job("sort-by-key-8", NEAR, keys::sort_by_key::<u64>),
    job("scatter", Some(Goal::PeersBytes(3.5)), keys::scatter),
    job("sum-by-index", READ_ONCE, keys::sum_by_index),
    job("short-runs", Some(Goal::PeersBytes(1.2)), |trial| keys::run_lengths(trial, 2)),
    job("long-runs", Some(Goal::PeersBytes(1.2)), |trial| keys::run_lengths(trial, 64)),
    job("merge", Some(Goal::PeersBytes(1.2)), keys::merge),
    job("reduce-by-key", None, keys::reduce_by_key),
    job("chi2", None, |trial| {
        algorithms::chi2(trial, [(32, 1024), (256, 1 << 16), (4096, 1 << 18)])
    }),
    job("chi2-few", Some(Goal::Threads(10_000)), |trial| {
        algorithms::chi2(trial, [(2, 4096), (16, 100_000), (16, 1 << 24)])
    }),
    job("small-lu", Some(Goal::Queued(250_000, 15_000.0)), |trial| {
        algorithms::lu(trial, [20, 256, 1024])
    }),
    job("lu", Some(Goal::Queued(800_000, 15_000.0)), |trial| {
        algorithms::lu(trial, [64, 512, 4096])
    }),
    job("kalman-tracks", Some(Goal::Coalesced(256)), algorithms::kalman_tracks::<f64>),
    job("kalman-tracks-4", Some(Goal::Coalesced(0)), algorithms::kalman_tracks::<f32>),
];

/// The short, the full and the large size of a job that does little with each element.
const LIGHT: [usize; 3] = [1 << 17, 1 << 24, 1 << 27];
/// Those of one that does much.
const HEAVY: [usize; 3] = [1 << 15, 1 << 22, 1 << 26];

#[derive(Default, Serialize, Deserialize)]
pub struct Size {
    /// The n of the table.
    pub elements: usize,
    pub text: String,
    /// Those of its input and its output, if its goal needs them.
    pub least_bytes: usize,
}

impl Size {
    fn of(elements: usize, what: &str) -> Size {
        let count = if elements.is_power_of_two() {
            format!("2^{}", elements.ilog2())
        } else {
            elements.to_string()
        };
        Size { elements, text: format!("{count} {what}"), least_bytes: 0 }
    }

    fn of_grid(rows: usize, columns: usize, what: &str) -> Size {
        Size {
            elements: rows * columns,
            text: format!("{rows} × {columns} {what}"),
            least_bytes: 0,
        }
    }

    /// For a job that must read and write this many elements of four bytes.
    fn moving(self, words: usize) -> Size {
        Size { least_bytes: 4 * words, ..self }
    }
}

/// The length at which these elements have the bytes of as many of four.
fn length_of<T>(trial: &Trial, sizes: [usize; 3]) -> usize {
    trial.size(sizes) * 4 / size_of::<T>()
}

/// The name of a peer's version for these elements.
fn peer_for<T>(name: &str) -> String {
    format!("{name}_{}", size_of::<T>())
}

#[skeleton(reduce, identity = T::ZERO)]
fn add<T: Real>(a: T, b: T) -> T {
    a + b
}

#[skeleton(zip)]
fn times(a: f32, b: f32) -> f32 {
    a * b
}

#[skeleton(reduce, scan, identity = T::ZERO)]
fn add_words<T: Integer>(a: T, b: T) -> T {
    a.wrapping_add(b)
}

/// The high halves of Knuth's linear congruential generator, which is quick in a debug build too.
pub fn random_words(len: usize, seed: u64) -> Vec<u32> {
    let mut state = skel::random::Rng::new(seed, 0).bits();
    let next = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 32) as u32
    };
    std::iter::repeat_with(next).take(len).collect()
}

fn random_integers<T: Integer>(len: usize, seed: u64) -> Vec<T> {
    let join = |halves: &[u32]| halves.iter().fold(0, |all, &half| all << 32 | u64::from(half));
    let halves = size_of::<T>() / 4;
    random_words(len * halves, seed).chunks(halves).map(|own| T::from_u64(join(own))).collect()
}

fn random_reals<T: Real>(len: usize, seed: u64) -> Vec<T> {
    random_floats(len, seed).into_iter().map(T::from_f32).collect()
}

/// From 0 to 1.
fn random_floats(len: usize, seed: u64) -> Vec<f32> {
    random_words(len, seed).into_iter().map(|word| (word >> 8) as f32 / (1 << 24) as f32).collect()
}

fn agree_where<T: std::fmt::Debug>(
    ours: &[T],
    peers: &[T],
    is_same: impl Fn(&T, &T) -> bool,
) -> Result<()> {
    ensure!(
        ours.len() == peers.len(),
        "skel gives {} values, and its peer {}",
        ours.len(),
        peers.len()
    );
    match ours.iter().zip(peers).position(|(own, other)| !is_same(own, other)) {
        Some(k) => bail!("at {k}, skel gives {:?}, and its peer {:?}", ours[k], peers[k]),
        None => Ok(()),
    }
}

fn agree<T: PartialEq + std::fmt::Debug>(ours: &[T], peers: &[T]) -> Result<()> {
    agree_where(ours, peers, T::eq)
}

/// A peer groups its sums otherwise, and fuses multiplications with additions.
fn agree_roughly(ours: &[f32], peers: &[f32]) -> Result<()> {
    let largest = peers.iter().fold(0.0, |largest: f32, own| largest.max(own.abs()));
    agree_where(ours, peers, |own, other| (own - other).abs() <= 1e-4 * largest)
}
