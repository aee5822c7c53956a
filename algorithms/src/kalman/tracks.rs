//! Many tracks at once, one for each thread.

use skel::linalg::{SMatrix, SVector};
use skel::prelude::*;
use skel::{Segmented, View};

use super::careful::{needs_care, room_for_sources};
use super::sources::Sources;
use super::{Estimate, Fit, Gaussian, Kalman, System};
use crate::convert::Held;
use crate::reductions::any;
use crate::{Checked, Problem, Result, Task};

/// A watched call takes the tracks in this many rounds, a bundle at a time so that all devices work.
const ROUNDS: usize = 16;
const BUNDLE: usize = 256;

/// Tracks: a `&Ragged`, whose results stay on the devices, or a slice of `Vec`s.
///
/// See [the example](Kalman::tracks).
pub trait TrackInput<D: Element> {
    /// What holds a result for each step.
    type PerStep<U: Element>;
    /// What holds one for each track.
    type PerTrack<U: Element>;
    #[doc(hidden)]
    fn hold_tracks(&self, context: &Context) -> Result<Held<'_, Ragged<D>>>;
    #[doc(hidden)]
    fn output<A: Element, B: Element>(
        states: Ragged<A>,
        fits: Vector<B>,
    ) -> Result<Fits<Self, D, A, B>>;
}

type Fits<I, D, A, B> =
    TrackFits<<I as TrackInput<D>>::PerStep<A>, <I as TrackInput<D>>::PerTrack<B>>;
type Outcome<T> = Checked<Fit<T>>;

/// The results for a batch of tracks.
///
/// See [the example](Kalman::tracks).
#[derive(Debug)]
#[non_exhaustive]
pub struct TrackFits<A, B> {
    /// A [`Gaussian`] for each step, unless none were asked for. Those of a faulty track are NaN.
    pub states: A,
    /// A [`Checked`] [`Fit`] for each track.
    pub fits: B,
}

impl<D: Element> TrackInput<D> for &Ragged<D> {
    type PerStep<U: Element> = Ragged<U>;
    type PerTrack<U: Element> = Vector<U>;

    fn hold_tracks(&self, _: &Context) -> Result<Held<'_, Ragged<D>>> {
        Ok(Held::Borrowed(self))
    }

    fn output<A: Element, B: Element>(
        states: Ragged<A>,
        fits: Vector<B>,
    ) -> Result<Fits<Self, D, A, B>> {
        Ok(TrackFits { states, fits })
    }
}

macro_rules! on_the_host {
    ($($ty:ty),*) => {$(
        impl<D: Element> TrackInput<D> for $ty {
            type PerStep<U: Element> = Vec<Vec<U>>;
            type PerTrack<U: Element> = Vec<U>;

            fn hold_tracks(&self, context: &Context) -> Result<Held<'_, Ragged<D>>> {
                Ok(Held::Owned(context.ragged_from_segments(*self)))
            }

            fn output<A: Element, B: Element>(states: Ragged<A>, fits: Vector<B>) -> Result<Fits<Self, D, A, B>> {
                Ok(TrackFits { states: states.to_vecs()?, fits: fits.into_vec()? })
            }
        }
    )*};
}
on_the_host!(&[Vec<D>], &Vec<Vec<D>>);

#[device]
pub fn unknown<T: Real, const N: usize>() -> Gaussian<T, N> {
    Gaussian { mean: SVector::new([T::NAN; N]), covariance: SMatrix::from_rows([[T::NAN; N]; N]) }
}

#[skeleton(map)]
fn times(len: usize, factor: usize) -> usize {
    len * factor
}

/// Room for the states of tracks of these lengths, if any are wanted.
pub fn room<T: Real, const N: usize>(
    context: &Context,
    lengths: impl Expr<Item = usize>,
    total: usize,
    estimate: Estimate,
) -> Result<Ragged<Gaussian<T, N>>> {
    let wanted = usize::from(estimate != Estimate::LikelihoodOnly);
    let states = context.vector_filled(wanted * total, unknown())?;
    Ok(states.into_ragged(times::map(lengths, wanted))?)
}

/// Each filter has a kernel of its own, so that the first needs few registers, and most calls build no other. This
/// one leaves `Problem::Precision` wherever the next should try.
#[skeleton(segments, interleaved)]
fn fit_plainly<S: System<D, T, N, M>, D: Element, T: Real, const N: usize, const M: usize>(
    data: &[D],
    states: &mut [Gaussian<T, N>],
    kalman: &Kalman<S, T, N, M>,
    estimate: Estimate,
) -> Outcome<T> {
    let found = kalman.fit_plainly(data, states, estimate);
    Checked::unless(found.unwrap_or_default(), found.is_none(), Problem::Precision)
}

/// As that, for some of the tracks.
#[skeleton(segments)]
fn fit_if_due<S: System<D, T, N, M>, D: Element, T: Real, const N: usize, const M: usize>(
    data: &[D],
    states: &mut [Gaussian<T, N>],
    kalman: &Kalman<S, T, N, M>,
    estimate: Estimate,
    before: Outcome<T>,
    is_due: bool,
) -> Outcome<T> {
    if is_due { fit_plainly(data, states, kalman, estimate) } else { before }
}

#[skeleton(segments, interleaved)]
fn fit_by_factors<S: System<D, T, N, M>, D: Element, T: Real, const N: usize, const M: usize>(
    data: &[D],
    states: &mut [Gaussian<T, N>],
    kalman: &Kalman<S, T, N, M>,
    estimate: Estimate,
    before: Outcome<T>,
) -> Outcome<T> {
    if !needs_care(before) {
        return before;
    }
    let (mut state, fault) = kalman.start(0);
    let mut fit = match fault {
        Some(_) => Checked::new(Fit::default(), fault),
        None => kalman.filter(data, &mut state, false, states, estimate),
    };
    if fit.fault().is_none() && estimate == Estimate::Smoothed {
        let is_sound = kalman.smooth(data, states, state.coordinates(), None).1;
        fit = Checked::unless(fit.value, !is_sound, Problem::Precision);
    }
    if fit.fault().is_some() {
        states.fill(unknown());
    }
    fit
}

#[skeleton(segments)]
fn fit_carefully<S: System<D, T, N, M>, D: Element, T: Real, const N: usize, const M: usize>(
    data: &[D],
    states: &mut [Gaussian<T, N>],
    steps: &mut [Sources<T, N>],
    kalman: &Kalman<S, T, N, M>,
    before: Outcome<T>,
) -> Outcome<T> {
    if !needs_care(before) {
        return before;
    }
    let fit = kalman.fit_carefully(data, states, steps, (0, data.len()));
    if fit.fault().is_some() {
        states.fill(unknown());
    }
    fit
}

#[skeleton(zip)]
fn length_in_need<T: Real>(len: usize, fit: Outcome<T>) -> usize {
    len * usize::from(needs_care(fit))
}

#[skeleton(map)]
fn is_in_round(track: usize, round: usize, rounds: usize) -> bool {
    track / BUNDLE % rounds == round
}

impl<S: Element, T: Real, const N: usize, const M: usize> Kalman<S, T, N, M> {
    /// Fits each track from the prior. A track with a fault spoils no other.
    ///
    /// ```
    /// use skel::linalg::{SMatrix, SVector};
    /// use skel_algorithms::kalman::{Estimate, Gaussian, Kalman, Model, Observed};
    ///
    /// let one = SMatrix::<f64, 1, 1>::identity();
    /// let model = Model { transition: one, process_noise: one, observation: one, observation_noise: one };
    /// let prior = Gaussian { mean: SVector::ZERO, covariance: one };
    /// let tracks = vec![vec![Observed::from([4.0])], vec![Observed::from([2.0]); 3]];
    /// let found = Kalman::new(model, prior).tracks(&skel::Context::new()?, &tracks, Estimate::Filtered)?;
    /// assert_eq!((found.states[0][0].mean[0], found.fits[0].result()?.chi2), (2.0, 8.0));
    /// # skel_algorithms::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a device fails, or the task is cancelled.
    pub fn tracks<'a, D: Element, I: TrackInput<D>>(
        &self,
        task: impl Into<Task<'a>>,
        tracks: I,
        estimate: Estimate,
    ) -> Result<Fits<I, D, Gaussian<T, N>, Outcome<T>>>
    where
        S: System<D, T, N, M>,
    {
        let task = task.into();
        let tracks = tracks.hold_tracks(task.context)?;
        let mut states = room(task.context, tracks.lengths(), tracks.values().len(), estimate)?;
        let fits =
            self.fit_each(task, &mut states, tracks.values().cut_like(&tracks)?, estimate)?;
        I::output(states, fits)
    }

    pub(super) fn fit_each<D: Element>(
        &self,
        task: Task,
        states: &mut Ragged<Gaussian<T, N>>,
        data: View<D, Segmented>,
        estimate: Estimate,
    ) -> Result<Vector<Outcome<T>>>
    where
        S: System<D, T, N, M>,
    {
        task.report(0.0)?;
        let rounds = if task.is_watched() { states.len().div_ceil(BUNDLE).min(ROUNDS) } else { 1 };
        let untried = || {
            task.context.vector_filled(
                states.len(),
                Checked::unless(Fit::default(), true, Problem::Precision),
            )
        };
        let mut fits = match self.start(0).1 {
            Some(_) => untried()?,
            None if rounds <= 1 => fit_plainly::segments(data, states, *self, estimate)?,
            None => (0..rounds).try_fold(untried()?, |fits, round| {
                let is_due = is_in_round::map(task.context.indices(fits.len()), round, rounds);
                let fits = fit_if_due::segments(data, states, *self, estimate, &fits, is_due)?;
                task.report((round + 1) as f64 / (rounds + 1) as f64).map(|()| fits)
            })?,
        };
        if any(needs_care::map(&fits))? {
            fits = fit_by_factors::segments(data, states, *self, estimate, &fits)?;
            if any(needs_care::map(&fits))? {
                let lengths = length_in_need::zip(states.lengths(), &fits).to_vec()?;
                let mut steps = room_for_sources(task.context, lengths, estimate)?;
                fits = fit_carefully::segments(data, states, &mut steps, *self, &fits)?;
            }
        }
        task.report(1.0).map(|()| fits)
    }
}
