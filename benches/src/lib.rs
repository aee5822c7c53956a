//! Times skel beside its peers.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use criterion::Criterion;
use skel::Context;

const ROUNDS: usize = 31;

/// The CPU, and OpenCL where it is compiled in.
pub fn contexts() -> Vec<(&'static str, Context)> {
    let names = ["cpu"].into_iter().chain(cfg!(feature = "opencl").then_some("opencl"));
    names.map(|name| (name, Context::select(name).expect("the device is installed"))).collect()
}

/// The same numbers in every run.
pub fn random_bits(seed: u64, len: usize) -> impl Iterator<Item = u64> {
    let mut rng = skel::random::Rng::new(seed, 0);
    (0..len).map(move |_| rng.bits())
}

pub fn time<R>(work: impl FnOnce() -> R) -> Duration {
    let start = Instant::now();
    drop(std::hint::black_box(work()));
    start.elapsed()
}

/// It does the job once, and says how long that took.
type Entry<'a> = RefCell<Box<dyn FnMut() -> Duration + 'a>>;

/// Several ways to do one job.
pub struct Contest<'a> {
    name: &'static str,
    rounds: usize,
    entries: Vec<(String, Entry<'a>)>,
}

impl<'a> Contest<'a> {
    pub fn new(name: &'static str) -> Self {
        Contest { name, rounds: ROUNDS, entries: Vec::new() }
    }

    /// For jobs that take seconds.
    pub fn with_rounds(self, rounds: usize) -> Self {
        Contest { rounds, ..self }
    }

    pub fn enter<R>(&mut self, name: impl Into<String>, mut work: impl FnMut() -> R + 'a) {
        self.enter_timed(name, move || time(&mut work));
    }

    /// For work that must be set up each time.
    pub fn enter_timed(&mut self, name: impl Into<String>, work: impl FnMut() -> Duration + 'a) {
        self.entries.push((name.into(), RefCell::new(Box::new(work))));
    }

    /// Has Criterion measure each entry. Then prints each one's speed as a ratio to each peer's,
    /// from runs in turns: on a shared machine, memory bandwidth drifts from second to second.
    pub fn run(self, criterion: &mut Criterion, peers: &[&str]) {
        let (mut group, mut measured) = (criterion.benchmark_group(self.name), false);
        group
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(1));
        for (name, work) in &self.entries {
            group.bench_function(name, |bencher| {
                measured = true;
                bencher.iter_custom(|calls| (0..calls).map(|_| work.borrow_mut()()).sum());
            });
        }
        group.finish();
        if measured {
            self.print_ratios(peers);
        }
    }

    fn print_ratios(&self, peers: &[&str]) {
        let round =
            || self.entries.iter().map(|(_, work)| seconds(&mut **work.borrow_mut())).collect();
        let rounds: Vec<Vec<f64>> = std::iter::repeat_with(round).take(self.rounds).collect();
        for (own, (name, _)) in self.entries.iter().enumerate() {
            print!(
                "{}/{name}: {:.4} ms",
                self.name,
                1e3 * median(rounds.iter().map(|round| round[own]))
            );
            for (peer, (peer_name, _)) in self.entries.iter().enumerate() {
                if peers.contains(&peer_name.as_str()) && !peers.contains(&name.as_str()) {
                    print!(
                        ", {:.2} × {peer_name}",
                        median(rounds.iter().map(|round| round[peer] / round[own]))
                    );
                }
            }
            println!();
        }
    }
}

/// The time of one call, from enough calls to take two milliseconds.
fn seconds(work: &mut dyn FnMut() -> Duration) -> f64 {
    let (mut total, mut calls) = (Duration::ZERO, 0);
    while total < Duration::from_millis(2) {
        total += work();
        calls += 1;
    }
    total.as_secs_f64() / f64::from(calls)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
