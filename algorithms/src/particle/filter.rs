//! The bootstrap filter of Gordon, Salmond and Smith (1993).

use skel::math;
use skel::prelude::*;
use skel::random::Rng;

use super::weights::{relative, summarise};
use super::{Resampler, resample};
use crate::error::invalid;
use crate::{Error, Fault, Part, Result, Task};

/// A hidden Markov model. Implement it with `#[device]`.
///
/// See [the example](Bootstrap).
#[device]
pub trait Model<T: Real>: Element {
    /// What a particle is.
    type State: Element;
    /// What is seen at a step. An `Option` allows for gaps.
    type Observation: Element;
    /// Draws a state at step 0.
    fn initial(&self, rng: &mut Rng) -> Self::State;
    /// Draws a state at this step, from that at the one before.
    fn transition(&self, state: Self::State, step: usize, rng: &mut Rng) -> Self::State;
    /// The logarithm of the observation's density, given the state.
    fn log_likelihood(&self, state: Self::State, observation: Self::Observation) -> T;
}

/// How a [`Bootstrap`] filter runs.
///
/// See [the example](Bootstrap).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The number of particles: 65,536 by default.
    pub particles: usize,
    /// All draws follow from it.
    pub seed: u64,
    /// Systematic by default.
    pub resampler: Resampler,
    /// It resamples when the effective sample size is at most this share of the particles: a half
    /// by default. With 1 it always does, and with 0 never.
    pub threshold: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { particles: 1 << 16, seed: 0, resampler: Resampler::default(), threshold: 0.5 }
    }
}

#[skeleton(map)]
fn draw_initial<M: Model<T>, T: Real>(
    index: usize,
    model: M,
    seed: u64,
    _precision: T,
) -> M::State {
    model.initial(&mut Rng::new(seed, index as u64))
}

#[skeleton(zip)]
fn draw_next<M: Model<T>, T: Real>(
    state: M::State,
    index: usize,
    model: M,
    (step, seed, _precision): (usize, u64, T),
) -> M::State {
    model.transition(state, step, &mut Rng::new(seed, index as u64))
}

#[skeleton(map)]
fn weigh<M: Model<T>, T: Real>(
    state: M::State,
    before: T,
    total: T,
    model: M,
    seen: M::Observation,
) -> T {
    (before - total) + model.log_likelihood(state, seen)
}

/// Weighted particles that follow a [`Model`] through its observations.
///
/// ```
/// use skel::prelude::*;
/// use skel::random::Rng;
/// use skel_algorithms::particle::{Bootstrap, Model, Settings};
///
/// #[derive(Clone, Copy, Element)]
/// struct Walk(f32);
///
/// #[device]
/// impl Model<f32> for Walk {
///     type State = f32;
///     type Observation = f32;
///
///     fn initial(&self, rng: &mut Rng) -> f32 {
///         rng.normal()
///     }
///     fn transition(&self, x: f32, _step: usize, rng: &mut Rng) -> f32 {
///         x + self.0 * rng.normal::<f32>()
///     }
///     fn log_likelihood(&self, x: f32, y: f32) -> f32 {
///         -0.5 * (y - x) * (y - x)
///     }
/// }
///
/// let ctx = Context::new()?;
/// let mut filter = Bootstrap::new(&ctx, Walk(0.1), &Settings::default())?;
/// filter.step(2.0)?;
/// let mean = skel_algorithms::reductions::dot(filter.particles(), filter.weights())?;
/// assert!((mean - 1.0).abs() < 0.02);
///
/// let log_likelihood = filter.run(&ctx, &[1.5, 1.0])?;
/// assert!(log_likelihood < 0.0 && filter.effective_sample_size() > 1000.0);
/// # skel_algorithms::Result::Ok(())
/// ```
#[derive(Debug)]
pub struct Bootstrap<M: Model<T>, T: Real> {
    model: M,
    settings: Settings,
    particles: Vector<M::State>,
    log_weights: Vector<T>,
    log_total: T,
    effective_size: T,
    steps: usize,
    log_likelihood: f64,
}

impl<M: Model<T>, T: Real> Bootstrap<M, T> {
    /// Draws the particles of step 0.
    ///
    /// See [the example](Bootstrap).
    ///
    /// # Errors
    ///
    /// If there are no particles, the threshold is not from 0 to 1, or a device fails.
    pub fn new(context: &Context, model: M, settings: &Settings) -> Result<Self> {
        if !(0.0..=1.0).contains(&settings.threshold) {
            return invalid(format!(
                "the threshold is {}, and not from 0 to 1",
                settings.threshold
            ));
        }
        let (indices, seed) = (context.indices(settings.particles), seeds(settings, 0)[0]);
        let log_weights = context.vector_filled(settings.particles, T::ZERO)?;
        let (log_total, effective_size) = summarise(&log_weights)?;
        Ok(Bootstrap {
            model,
            settings: *settings,
            particles: draw_initial::map(indices, model, seed, T::ZERO).eval()?,
            log_weights,
            log_total,
            effective_size,
            steps: 0,
            log_likelihood: 0.0,
        })
    }

    /// Takes in the next observation, and gives its log-likelihood given those before. All but the
    /// first resample if need be, and move the particles.
    ///
    /// See [the example](Bootstrap).
    ///
    /// # Errors
    ///
    /// If all weights become zero, one becomes NaN or infinite, or the model would panic. The filter
    /// is then as it was.
    pub fn step(&mut self, observation: M::Observation) -> Result<T> {
        let (context, len, model) = (self.particles.context(), self.particles.len(), self.model);
        let [move_seed, resample_seed] = seeds(&self.settings, self.steps);
        let (indices, when) = (context.indices(len), (self.steps, move_seed, T::ZERO));
        let is_depleted =
            self.effective_size.to_f64().min(len as f64) <= self.settings.threshold * len as f64;
        let resamples = self.steps > 0 && is_depleted;
        let moved = if resamples {
            let ancestors =
                resample(context, &self.log_weights, self.settings.resampler, resample_seed)?;
            Some(draw_next::zip(self.particles.gather(&ancestors), indices, model, when).eval()?)
        } else {
            (self.steps > 0)
                .then(|| draw_next::zip(&self.particles, indices, model, when).eval())
                .transpose()?
        };
        let particles = moved.as_ref().unwrap_or(&self.particles);
        let log_weights = if resamples {
            weigh::map(particles, T::ZERO, math::ln(T::from_usize(len)), model, observation).eval()
        } else {
            weigh::map(particles, &self.log_weights, self.log_total, model, observation).eval()
        }?;
        (self.log_total, self.effective_size) =
            summarise(&log_weights).map_err(|error| match error {
                Error::Fault(fault) => Fault::new(fault.problem, Part::Step, self.steps).into(),
                other => other,
            })?;
        if let Some(moved) = moved {
            self.particles = moved;
        }
        (self.log_weights, self.steps) = (log_weights, self.steps + 1);
        self.log_likelihood += self.log_total.to_f64();
        Ok(self.log_total)
    }

    /// Takes a [`step`](Self::step) for each observation, and gives the log-likelihood of all so far.
    ///
    /// See [the example](Bootstrap).
    ///
    /// # Errors
    ///
    /// As `step`, and if the task is cancelled.
    pub fn run<'a>(
        &mut self,
        task: impl Into<Task<'a>>,
        observations: &[M::Observation],
    ) -> Result<T> {
        let task = task.into();
        for (done, &observation) in observations.iter().enumerate() {
            task.report(done as f64 / observations.len() as f64)?;
            self.step(observation)?;
        }
        task.report(1.0).map(|()| T::from_f64(self.log_likelihood))
    }

    /// The particles.
    ///
    /// See [the example](Bootstrap).
    pub fn particles(&self) -> &Vector<M::State> {
        &self.particles
    }

    /// Their weights, which add up to one.
    ///
    /// See [the example](Bootstrap).
    pub fn weights(&self) -> impl Expr<Item = T, Shape = usize> {
        relative::map(&self.log_weights, self.log_total)
    }

    /// The [`effective_sample_size`](super::effective_sample_size) of those weights.
    ///
    /// See [the example](Bootstrap).
    pub fn effective_sample_size(&self) -> T {
        self.effective_size
    }
}

/// One for the model's draws at a step, and one for the resampler's.
fn seeds(settings: &Settings, step: usize) -> [u64; 2] {
    let mut rng = Rng::new(settings.seed, step as u64);
    [rng.bits(), rng.bits()]
}
