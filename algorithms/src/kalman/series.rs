//! One long series, cut into blocks. Each block is summarised, a scan of the summaries gives the
//! state before each and what follows it, and each block is then finished by itself.

use skel::linalg::SMatrix;
use skel::prelude::*;

use super::score::join;
use super::span::{Span, Summary, after, then};
use super::state::State;
use super::tracks::room;
use super::{Estimate, Fit, Gaussian, Kalman, System};
use crate::error::invalid;
use crate::reductions::all;
use crate::{Input, Result, Task};

/// How to go through a series.
///
/// See [the example](super).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Step after step, on one thread.
    Sequential,
    /// In parallel, and exactly. Where the blocks do not join up to rounding, or a step has a fault,
    /// it goes on as `Sequential`.
    Scan,
    /// Each step by itself, from the prior and this many steps up to its own; the smoother also takes
    /// as many after it. It is approximate, and the prior should be wide.
    Window(usize),
}

/// The results for a series.
///
/// See [the example](super).
#[derive(Debug)]
#[non_exhaustive]
pub struct Series<A, T> {
    /// A [`Gaussian`] for each step, unless none were asked for.
    pub states: A,
    /// How well the model fits.
    pub fit: Fit<T>,
    /// The method that gave them.
    pub method: Method,
}

pub type Found<T, const N: usize> = (Vector<Gaussian<T, N>>, Fit<T>);

#[skeleton(map)]
fn block_len(block: usize, size: usize, total: usize) -> usize {
    size.min(total - block * size)
}

#[device]
fn block_of<D: Element>(series: &[D], block: usize, size: usize) -> &[D] {
    &series[block * size..][..block_len(block, size, series.len())]
}

/// The first block starts from the prior, which may be too wide for anything but factors.
#[skeleton(segments)]
fn summarise<S: System<D, T, N, M>, D: Element, T: Real, const N: usize, const M: usize>(
    states: &mut [Gaussian<T, N>],
    series: &[D],
    block: usize,
    size: usize,
    kalman: &Kalman<S, T, N, M>,
) -> Summary<T, N> {
    if block > 0 {
        return kalman.summarise(block_of(series, block, size), states);
    }
    let (mut state, fault) = kalman.start(0);
    let fit =
        kalman.filter(block_of(series, 0, size), &mut state, false, states, Estimate::Filtered);
    let span = Span { memory: SMatrix::ZERO, end: state.gaussian(), ..Span::empty() };
    Summary {
        span,
        settled: 0,
        tail: fit.value,
        is_sound: fault.is_none() && fit.fault().is_none(),
    }
}

#[skeleton(map)]
fn span_of<T: Real, const N: usize>(summary: &Summary<T, N>) -> Span<T, N> {
    summary.span
}

#[skeleton(map)]
fn from_the_end(block: usize, blocks: usize) -> usize {
    blocks - 1 - block
}

/// A variance that is left of the process noise has the rounding error of that.
#[device]
fn agree<T: Real, const N: usize>(
    a: &Gaussian<T, N>,
    b: &Gaussian<T, N>,
    noise: &SMatrix<T, N, N>,
) -> bool {
    let (leeway, rounding) = (T::from_f32(8.0) * T::EPSILON.sqrt(), T::from_f32(64.0) * T::EPSILON);
    (0..N).all(|k| {
        let variance = a.covariance[(k, k)]
            + leeway * noise[(k, k)]
            + (rounding * a.mean[k]) * (rounding * a.mean[k]);
        (a.mean[k] - b.mean[k]).abs() <= leeway * variance.sqrt() + rounding * a.mean[k].abs()
            && (a.covariance[(k, k)] - b.covariance[(k, k)]).abs() <= leeway * variance
    })
}

/// `ends` reach from the start to the end of each block; `futures` from there to the end, last first.
#[skeleton(segments)]
fn finish<S: System<D, T, N, M>, D: Element, T: Real, const N: usize, const M: usize>(
    states: &mut [Gaussian<T, N>],
    series: &[D],
    (block, summary): &(usize, Summary<T, N>),
    (size, estimate): (usize, Estimate),
    kalman: &Kalman<S, T, N, M>,
    ends: &[Span<T, N>],
    futures: &[Span<T, N>],
) -> (Fit<T>, bool) {
    let (data, smooths) = (block_of(series, *block, size), estimate == Estimate::Smoothed);
    let (head, end) = (if smooths { data.len() } else { summary.settled }, &ends[*block].end);
    let mut state = State::of(if *block == 0 { &kalman.prior } else { &ends[block - 1].end }).0;
    let fit = kalman.filter(&data[..head], &mut state, *block > 0, states, estimate);
    let (reached, noise) = (
        if head == data.len() { state.gaussian() } else { *end },
        kalman.system.step(&data[data.len() - 1]).model.process_noise,
    );
    let mut is_sound = summary.is_sound && fit.fault().is_none() && agree(end, &reached, &noise);
    if smooths {
        kalman.smooth(
            data,
            states,
            state.informed(&futures[from_the_end(*block, ends.len())].information),
        );
        is_sound &= (0..N).all(|k| states[0].mean[k].is_finite());
    }
    (if smooths { fit.value } else { join(fit.value, summary.tail) }, is_sound)
}

#[skeleton(zip)]
fn numbered<U: Element>(index: usize, value: U) -> (usize, U) {
    (index, value)
}

#[skeleton(map)]
fn fit_of<T: Real>(outcome: (Fit<T>, bool)) -> Fit<T> {
    outcome.0
}

#[skeleton(map)]
fn is_sound<T: Real>(outcome: (Fit<T>, bool)) -> bool {
    outcome.1
}

impl<S: Element, T: Real, const N: usize, const M: usize> Kalman<S, T, N, M> {
    /// Filters or smooths one series.
    ///
    /// See [the example](super).
    ///
    /// # Errors
    ///
    /// A [`Fault`](crate::Fault) names the first step with a number that is not finite, a covariance
    /// that is none, or an observation whose total variance is zero.
    pub fn series<'a, D: Element, I: Input<D>>(
        &self,
        task: impl Into<Task<'a>>,
        data: I,
        mut method: Method,
        estimate: Estimate,
    ) -> Result<Series<I::Output<Gaussian<T, N>>, T>>
    where
        S: System<D, T, N, M>,
    {
        let task = task.into();
        let data = data.hold(task.context);
        let found = match method {
            Method::Window(0) => return invalid("a window needs at least one step"),
            Method::Window(width) => Some(self.windowed(task, &data, width, estimate)?),
            Method::Scan if !data.is_empty() => {
                self.scanned(task.stage(0.0..0.9), &data, estimate)?
            }
            _ => None,
        };
        let rest = if method == Method::Scan { task.stage(0.9..1.0) } else { task };
        let (states, fit) = match found {
            Some(found) => found,
            None => {
                method = Method::Sequential;
                let mut states = room(
                    task.context,
                    &task.context.vector(vec![data.len()]),
                    data.len(),
                    estimate,
                )?;
                let fit =
                    self.fit_each(rest, (&mut states, 1), &*data, estimate)?.get(0)?.result()?;
                (states.into_values(), fit)
            }
        };
        task.report(1.0)?;
        Ok(Series { states: I::output(states)?, fit, method })
    }

    fn scanned<D: Element>(
        &self,
        task: Task,
        series: &Vector<D>,
        estimate: Estimate,
    ) -> Result<Option<Found<T, N>>>
    where
        S: System<D, T, N, M>,
    {
        // Long blocks forget their start, and then need no second pass. There are still many.
        let size = (4 * series.len().isqrt()).min(series.len().div_ceil(4)).max(2);
        let count = series.len().div_ceil(size);
        let blocks = task.context.indices(count);
        let mut states = room(
            task.context,
            block_len::map(blocks.clone(), size, series.len()),
            series.len(),
            estimate,
        )?;
        task.report(0.1)?;
        let summaries = summarise::segments(&mut states, series, blocks.clone(), size, *self)?;
        task.report(0.5)?;
        let spans = span_of::map(&summaries).eval()?;
        let (ends, futures) = (
            then::scan(&spans)?,
            match estimate {
                Estimate::Smoothed => {
                    after::scan_exclusive(spans.gather(from_the_end::map(blocks.clone(), count)))?
                }
                _ => task.context.vector(Vec::new()),
            },
        );
        let outcomes = finish::segments(
            &mut states,
            series,
            numbered::zip(blocks, &summaries),
            (size, estimate),
            *self,
            &ends,
            &futures,
        )?;
        let fit = join::reduce(fit_of::map(&outcomes))?;
        Ok((all(is_sound::map(&outcomes))? && fit.log_likelihood.is_finite())
            .then(|| (states.into_values(), fit)))
    }
}
