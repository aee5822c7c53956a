//! Each step from its own window of the series, as Lin, Moore and Russell propose.

use skel::prelude::*;

use super::score::join;
use super::series::Found;
use super::{Estimate, Fit, Gaussian, Kalman, System};
use crate::{Checked, Fault, Result, Task};

type Windowed<T, const N: usize> = (Gaussian<T, N>, Checked<Fit<T>>);

/// The fit is that of the step alone, given the others of its window.
#[skeleton(map)]
fn in_window<S: System<D, T, N, M>, D: Element, T: Real, const N: usize, const M: usize>(
    offset: usize,
    (first, width, estimate): (usize, usize, Estimate),
    series: &[D],
    kalman: &Kalman<S, T, N, M>,
) -> Windowed<T, N> {
    let index = first + offset;
    let start = (index + 1).saturating_sub(width);
    let ((mut state, mut fault), mut none) = (kalman.start(0), [kalman.prior; 0]);
    let mut fit = Fit::default();
    for (from, to) in [(start, index), (index, index + 1)] {
        let part = kalman.filter(&series[from..to], &mut state, from > start, &mut none, estimate);
        (fit, fault) = (
            part.value,
            fault.or(part.fault().map(|own| Fault { index: from + own.index, ..own })),
        );
    }
    if estimate != Estimate::Smoothed {
        return (state.gaussian(), Checked::new(fit, fault));
    }
    let later = &series[index + 1..];
    let future = kalman.summarise(&later[..width.min(later.len())], &mut none);
    (state.at(&state.informed(&future.span.information)), Checked::new(fit, fault))
}

#[skeleton(map)]
fn state_of<T: Real, const N: usize>(found: &Windowed<T, N>) -> Gaussian<T, N> {
    found.0
}

#[skeleton(map)]
fn fit_of<T: Real, const N: usize>(found: &Windowed<T, N>) -> Fit<T> {
    found.1.value
}

#[skeleton(map)]
fn fault_of<T: Real, const N: usize>(found: &Windowed<T, N>) -> Option<Fault> {
    found.1.fault()
}

#[skeleton(reduce, identity = None)]
fn earlier(a: Option<Fault>, b: Option<Fault>) -> Option<Fault> {
    a.or(b)
}

impl<S: Element, T: Real, const N: usize, const M: usize> Kalman<S, T, N, M> {
    pub(super) fn windowed<D: Element>(
        &self,
        task: Task,
        series: &Vector<D>,
        width: usize,
        estimate: Estimate,
    ) -> Result<Found<T, N>>
    where
        S: System<D, T, N, M>,
    {
        let found = task.batch(series.len(), |range| {
            in_window::map(
                task.context.indices(range.len()),
                (range.start, width, estimate),
                series,
                *self,
            )
            .eval()
        })?;
        if let Some(fault) = earlier::reduce(fault_of::map(&found))? {
            return Err(fault.into());
        }
        let wanted = if estimate == Estimate::LikelihoodOnly { 0 } else { found.len() };
        Ok((state_of::map(found.view(..wanted)?).eval()?, join::reduce(fit_of::map(&found))?))
    }
}
