//! The uncertainties, by differential-evolution Markov chains (ter Braak, 2006).

use std::f64::consts::TAU;

use super::evolve::{Goal, Population};
use super::observations::mean;
use super::{Instrument, Observations, Planet, Search, Solution};
use crate::error::invalid;
use crate::{Result, Task};

const MOST_STEPS: usize = 10_000_000;
/// How often each walker is recorded.
const RECORDS: usize = 100;

/// How long to sample.
///
/// See [the example](super).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sampling {
    /// The steps of each walker, from 200 to ten million. The first half is not recorded.
    pub steps: usize,
}

impl Default for Sampling {
    fn default() -> Self {
        Sampling { steps: 4000 }
    }
}

/// Draws from the posterior. The priors are those of the search, within its periods and for e up
/// to 0.995.
///
/// See [the example](super).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Posterior {
    /// The draws. ω and the time of periastron are those nearest to the solution's.
    pub samples: Vec<Solution>,
    /// The standard deviation of each parameter of each planet.
    pub planets: Vec<Planet<f64>>,
    /// And of each instrument.
    pub instruments: Vec<Instrument<f64>>,
    /// The share of all steps that were taken.
    pub acceptance: f64,
    /// Gelman and Rubin's R̂ of the worst period, K or e. Above about 1.1, take more steps.
    pub r_hat: f64,
}

fn variance(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let middle = mean(values.clone());
    mean(values.map(|value| (value - middle).powi(2)))
}

fn nearest(value: f64, to: f64, period: f64) -> f64 {
    value - period * ((value - to) / period).round()
}

impl Observations {
    /// Samples the posterior around a solution of this search.
    ///
    /// See [the example](super).
    ///
    /// # Errors
    ///
    /// As [`search`](Self::search), and if the solution does not suit the observations or the search.
    pub fn sample<'a>(
        &self,
        task: impl Into<Task<'a>>,
        search: &Search,
        solution: &Solution,
        sampling: &Sampling,
    ) -> Result<Posterior> {
        let (task, layout, steps) =
            (task.into(), self.layout(search, solution.planets.len())?, sampling.steps);
        if !(2 * RECORDS..=MOST_STEPS).contains(&steps) {
            return invalid(format!("{steps} steps are not from {} to {MOST_STEPS}", 2 * RECORDS));
        }
        if solution.instruments.len() != layout.instruments
            || !solution.planets.iter().all(|planet| layout.allows(planet))
        {
            return invalid(
                "the solution has other instruments than the observations, or an orbit outside the search",
            );
        }
        let island = 2 * layout.len() + 8;
        let mut population = Population::around(
            self,
            layout,
            &[self.centre(&layout, solution, 1e-3)],
            island,
            search.seed,
        )?;
        let (mut samples, mut taken, stride) = (Vec::new(), 0.0, steps / (2 * RECORDS));
        for record in 0..2 * RECORDS {
            task.report(record as f64 / (2 * RECORDS) as f64)?;
            (0..stride).try_for_each(|_| population.step(Goal::Sample))?;
            if record >= RECORDS {
                let walkers = population.islands()?.remove(0);
                taken = mean(walkers.iter().map(|row| row[layout.len() + 1]));
                samples.extend(walkers.into_iter().map(|row| Solution::of_walker(&layout, row)));
            }
        }
        for (planet, own) in
            samples.iter_mut().flat_map(|sample| sample.planets.iter_mut().zip(&solution.planets))
        {
            (planet.omega, planet.t_peri) = (
                nearest(planet.omega, own.omega, TAU),
                nearest(planet.t_peri, own.t_peri, planet.period),
            );
        }
        task.report(1.0)?;
        Ok(Posterior::of(samples, 2 * island, taken / (2 * RECORDS * stride) as f64))
    }
}

impl Posterior {
    fn of(samples: Vec<Solution>, walkers: usize, acceptance: f64) -> Self {
        let spread = |value: &dyn Fn(&Solution) -> f64| variance(samples.iter().map(value)).sqrt();
        let r_hat = |value: &dyn Fn(&Solution) -> f64| {
            let within = (0..walkers)
                .map(|walker| variance(samples[walker..].iter().step_by(walkers).map(value)));
            spread(value) / mean(within).sqrt()
        };
        let planets = (0..samples[0].planets.len()).map(|n| Planet {
            period: spread(&|own| own.planets[n].period),
            k: spread(&|own| own.planets[n].k),
            e: spread(&|own| own.planets[n].e),
            omega: spread(&|own| own.planets[n].omega),
            t_peri: spread(&|own| own.planets[n].t_peri),
        });
        let instruments = (0..samples[0].instruments.len()).map(|n| Instrument {
            offset: spread(&|own| own.instruments[n].offset),
            jitter: spread(&|own| own.instruments[n].jitter),
        });
        let r_hats = (0..samples[0].planets.len()).flat_map(|n| {
            [
                r_hat(&|own| own.planets[n].period),
                r_hat(&|own| own.planets[n].k),
                r_hat(&|own| own.planets[n].e),
            ]
        });
        let (planets, instruments, r_hat) =
            (planets.collect(), instruments.collect(), r_hats.fold(1.0, f64::max));
        Posterior { samples, planets, instruments, acceptance, r_hat }
    }
}
