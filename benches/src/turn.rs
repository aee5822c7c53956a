//! One go of one entrant.

use std::time::{Duration, Instant};

pub fn time<R>(work: impl FnOnce() -> R) -> (Duration, R) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (start.elapsed(), result)
}

/// An entrant says which part of its go counts, and whether the result was right.
pub struct Turn {
    pub(crate) elapsed: Duration,
    pub(crate) is_checked: bool,
    pub(crate) agrees: Option<bool>,
}

impl Turn {
    pub fn time<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let (elapsed, result) = time(work);
        self.elapsed += elapsed;
        result
    }

    /// For work that another process has timed.
    pub fn took(&mut self, seconds: f64) {
        self.elapsed += Duration::from_secs_f64(seconds);
    }

    /// It is only called on the first go, which also warms up.
    pub fn check(&mut self, agrees: impl FnOnce() -> bool) {
        if self.is_checked {
            self.agrees = Some(agrees());
        }
    }

    /// Times all of some work, and checks what it gives.
    pub fn run<R>(&mut self, work: impl FnOnce() -> R, agrees: impl FnOnce(R) -> bool) {
        let result = self.time(work);
        self.check(|| agrees(result));
    }
}
