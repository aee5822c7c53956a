//! The last resort, for tracks on which the faster filters would lose their digits.
//!
//! It goes through a track twice, the second time with its numbers shaken. What differs then is not
//! known, and is a fault.

use std::array;

use skel::linalg::{SMatrix, SVector};
use skel::prelude::*;

use super::factors::{Factors, Reader, problem_with};
use super::leeway::closeness;
use super::score::Score;
use super::sources::{Scales, Source, Sources};
use super::{Estimate, Fit, Gaussian, Kalman, Step, System};
use crate::{Checked, Fault, Part, Problem, Result};

/// Whether the careful filter may succeed where a faster one has given up.
#[skeleton(map)]
pub fn needs_care<T: Real>(fit: Checked<Fit<T>>) -> bool {
    fit.fault().is_some_and(|fault| fault.problem == Problem::Precision)
}

/// What the careful smoother keeps of each step, for tracks of these lengths.
pub fn room_for_sources<T: Real, const N: usize>(
    context: &Context,
    lengths: Vec<usize>,
    estimate: Estimate,
) -> Result<Ragged<Sources<T, N>>> {
    let wanted = usize::from(estimate == Estimate::Smoothed);
    let lengths = Vec::from_iter(lengths.into_iter().map(|len| wanted * len));
    let blank = Sources::new([T::ZERO; N], &Factors::of(SMatrix::ZERO).0);
    let all = context.vector_filled(lengths.iter().sum(), blank)?;
    Ok(all.into_ragged(&context.vector(lengths))?)
}

/// The share of its spread or its size by which a result may differ between the two runs.
#[device]
fn tolerance<T: Real>() -> T {
    T::from_f32(64.0) * T::EPSILON.sqrt()
}

/// Keeps the first run's state, and compares the second's with it.
#[device]
fn settle<T: Real, const N: usize>(
    kept: &mut Gaussian<T, N>,
    found: Gaussian<T, N>,
    grains: &[T; N],
    is_shaken: bool,
) -> Option<Problem> {
    if !is_shaken {
        *kept = found;
    }
    let (spreads, floors): ([T; N], [T; N]) = (
        array::from_fn(|k| kept.covariance[(k, k)].sqrt()),
        grains.map(|grain| closeness::<T>() * grain),
    );
    let mut is_same = true;
    for i in 0..N {
        if !(found.mean[i].is_finite() && found.covariance[(i, i)].is_finite()) {
            return Some(Problem::NotFinite);
        }
        is_same &= (found.mean[i] - kept.mean[i]).abs()
            <= tolerance::<T>() * (spreads[i] + kept.mean[i].abs()) + floors[i];
        for j in 0..N {
            let leeway = (tolerance::<T>() * spreads[i] + floors[i]) * (spreads[j] + floors[j])
                + spreads[i] * floors[j];
            is_same &= (found.covariance[(i, j)] - kept.covariance[(i, j)]).abs()
                <= leeway + T::MIN_POSITIVE;
        }
    }
    (!is_same).then_some(Problem::Precision)
}

#[device]
impl<T: Real, const N: usize> Sources<T, N> {
    fn advance<const M: usize>(
        &mut self,
        step: &Step<T, N, M>,
        moves: bool,
        scales: &mut Scales<T, N>,
        score: &mut Score<T>,
        bits: &mut u32,
    ) -> Option<Problem> {
        let (transition, noise) = match moves {
            true => (step.model.transition, step.model.process_noise),
            false => (SMatrix::identity(), SMatrix::ZERO),
        };
        let ((factors, is_valid), reader) = (Factors::of(noise), Reader::new(step));
        if !is_valid {
            return Some(problem_with(noise, Problem::ProcessNoise));
        }
        self.shake(bits);
        self.predict(&transition.to_rows(), &factors, scales);
        self.shake(bits);
        let mut problem = reader.problem;
        reader.for_each(step.observed.values, |reading| {
            if problem.is_none() {
                problem = self.update(reading, scales, score);
            }
        });
        let is_finite = (0..N).all(|k| (self.centre[k] + self.kept[k].mean).is_finite());
        problem.or((!is_finite).then_some(Problem::NotFinite))
    }
}

/// Goes back through the steps, with the distribution of each one's sources.
#[device]
fn smooth<T: Real, const N: usize>(
    steps: &[Sources<T, N>],
    states: &mut [Gaussian<T, N>],
    is_shaken: bool,
) -> Option<Fault> {
    let (mut means, mut directions) = ([T::ZERO; N], SMatrix::<T, N, N>::identity().to_rows());
    for index in (0..steps.len()).rev() {
        // It takes up to N steps for each component to be seen.
        let (step, later) = (&steps[index], &steps[(index + N).min(steps.len() - 1)]);
        let grains = array::from_fn(|k| later.grains[k].min(steps[steps.len() - 1].grains[k]));
        if index + 1 == steps.len() {
            means = step.kept.map(|source| source.mean);
        }
        if let Some(problem) =
            settle(&mut states[index], step.given(&means, &directions), &grains, is_shaken)
        {
            return Some(Fault::new(problem, Part::Step, index));
        }
        let shares = SMatrix::from_rows(step.kept.map(|source| source.earlier));
        means = (SVector::new(step.offset) + shares.transpose() * SVector::new(means)).to_array();
        let halves = [(SMatrix::from_rows(directions) * shares).to_rows(), step.dropped];
        let mut all = halves.map(|half| half.map(|direction| Source::along(direction)));
        Scales::new(T::ONE).halve(&mut all);
        directions = all[0].map(|source| source.direction);
    }
    None
}

#[device]
impl<S: Element, T: Real, const N: usize, const M: usize> Kalman<S, T, N, M> {
    /// It fills as many `states` as there are. With room for the `steps`, it smooths. The fit is that of
    /// the steps from `scored.0` up to `scored.1`.
    pub(super) fn fit_carefully<D: Element>(
        &self,
        data: &[D],
        states: &mut [Gaussian<T, N>],
        steps: &mut [Sources<T, N>],
        scored: (usize, usize),
    ) -> Checked<Fit<T>>
    where
        S: System<D, T, N, M>,
    {
        let (mut fit, mut fault, mut run) = (Fit::default(), None, 0);
        while run < 2 && fault.is_none() {
            let mut state =
                Sources::new(self.prior.mean.to_array(), &Factors::of(self.prior.covariance).0);
            let (mut scales, mut score, mut bits, mut index) =
                (Scales::new(T::MAX), Score::new(), run, 0);
            while index < data.len() && fault.is_none() {
                let mut own = score;
                let mut problem = state.advance(
                    &self.system.step(&data[index]),
                    index > 0,
                    &mut scales,
                    &mut own,
                    &mut bits,
                );
                score = if (scored.0..scored.1).contains(&index) { own } else { score };
                if let Some(slot) = steps.get_mut(index) {
                    *slot = state;
                } else if let Some(slot) = states.get_mut(index) {
                    let found = state.given(
                        &state.kept.map(|source| source.mean),
                        &SMatrix::<T, N, N>::identity().to_rows(),
                    );
                    problem = problem.or(settle(slot, found, &state.grains, run > 0));
                }
                fault = problem.map(|problem| Fault::new(problem, Part::Step, index));
                index += 1;
            }
            if fault.is_none() {
                fault = smooth(steps, states, run > 0);
            }
            let found = score.fit();
            fit = if run == 0 { found } else { fit };
            let leeway = tolerance::<T>() * (fit.chi2 + T::ONE)
                + T::from_f32(64.0)
                    * T::EPSILON
                    * (scales.likelihood_grain + fit.log_likelihood.abs());
            if fault.is_none()
                && ((found.log_likelihood - fit.log_likelihood).abs() > leeway
                    || found.components != fit.components)
            {
                fault = Some(Fault::new(Problem::Precision, Part::Step, data.len() - 1));
            }
            run += 1;
        }
        Checked::new(fit, fault)
    }
}
