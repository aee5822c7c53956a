//! Differential evolution: a walker steps along the difference of two others.
//!
//! The walkers form two halves, and each half moves by the other's, so that all of a half can move at
//! once and still leave a posterior unchanged. Within a half they form islands, which never mix.

use skel::math;
use skel::prelude::*;
use skel::random::Rng;

use super::misfit::misfit;
use super::parameters::{Layout, ln_prior};
use super::planet::{Orbit, prepare};
use super::{Instrument, Misfit, Observations, Planet};
use crate::{Checked, Problem, Result};

/// An optimising walker heads for the best of this many others.
const TOURNAMENT: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Element)]
pub enum Goal {
    /// Takes the walkers' places as they are.
    Start,
    Optimise,
    /// Ter Braak's Markov chain.
    Sample,
}

#[derive(Clone, Copy, Element)]
struct Round {
    layout: Layout,
    goal: Goal,
    seed: u64,
    /// The number of the random stream of the first walker.
    first: u64,
    /// How many of a half are on each island.
    island: usize,
}

/// A walker's row ends with its log-posterior, and the number of steps that it has taken.
pub const TRAILER: usize = 2;

/// Gives the logarithms of the ratio of posteriors that the step must exceed, and of its prior.
#[skeleton(segments)]
fn propose(
    own: &[f64],
    proposal: &mut [f64],
    orbits: &mut [Orbit<f64, f64>],
    instruments: &mut [Instrument<f64>],
    others: &[f64],
    walker: usize,
    round: Round,
) -> [f64; 2] {
    let (layout, len, mut rng) =
        (round.layout, round.layout.len(), Rng::new(round.seed, round.first + walker as u64));
    let pick = |bits: u64| {
        (walker / round.island * round.island + bits as usize % round.island) * own.len()
    };
    let (from, to, mut best) = (pick(rng.bits()), pick(rng.bits()), pick(rng.bits()));
    for _ in 1..TOURNAMENT {
        let rival = pick(rng.bits());
        best = if others[rival + len] > others[best + len] { rival } else { best };
    }
    let (chance, bar) = (rng.uniform::<f64>(), math::ln(1.0 - rng.uniform::<f64>()));
    let (pull, stride) = match round.goal {
        Goal::Start => (0.0, 0.0),
        Goal::Optimise => (0.2 + 0.5 * chance, 0.5 + 0.5 * chance),
        // A whole difference now and then jumps between modes.
        Goal::Sample => (
            0.0,
            if chance < 0.05 { 1.0 } else { (0.3 + chance) * 2.38 / (2.0 * len as f64).sqrt() },
        ),
    };
    for k in 0..len {
        proposal[k] = own[k]
            + pull * (others[best + k] - own[k])
            + stride * (others[to + k] - others[from + k]);
    }
    let mut prior = 0.0;
    for (index, orbit) in orbits.iter_mut().enumerate() {
        let planet = layout.planet(proposal, index);
        prior += ln_prior(&planet);
        *orbit = prepare(planet, layout.epoch);
        orbit.problem = orbit.problem.or((!layout.allows(&planet)).then_some(Problem::Period));
    }
    for (index, instrument) in instruments.iter_mut().enumerate() {
        *instrument = layout.instrument(proposal, index);
    }
    [if round.goal == Goal::Sample { bar } else { 0.0 }, prior]
}

#[skeleton(segments)]
fn accept(own: &mut [f64], proposal: &[f64], misfit: Checked<Misfit<f64>>, [bar, prior]: [f64; 2]) {
    let len = proposal.len();
    if let Some(found) = misfit.ok()
        && found.log_likelihood + prior - own[len] > bar
    {
        own[..len].copy_from_slice(proposal);
        (own[len], own[len + 1]) = (found.log_likelihood + prior, own[len + 1] + 1.0);
    }
}

pub struct Population<'a> {
    observations: &'a Observations,
    round: Round,
    halves: [Matrix<f64>; 2],
    proposals: Ragged<f64>,
    orbits: Matrix<Orbit<f64, f64>>,
    instruments: Ragged<Instrument<f64>>,
}

fn rows_of<T: Element>(
    ctx: &Context,
    rows: usize,
    len: usize,
    value: T,
) -> skel::Result<Ragged<T>> {
    ctx.ragged((0..=rows).map(|row| row * len).collect(), vec![value; rows * len])
}

impl<'a> Population<'a> {
    /// An island for each centre, whose walkers are scattered by the given widths. One stays on it.
    pub fn around(
        observations: &'a Observations,
        layout: Layout,
        centres: &[[Vec<f64>; 2]],
        island: usize,
        seed: u64,
    ) -> Result<Self> {
        let (ctx, walkers, mut rng) =
            (observations.context(), centres.len() * island, Rng::new(seed, u64::MAX));
        let mut half = |keeps_centre: bool| {
            let mut rows = Vec::new();
            for (walker, [centre, widths]) in
                (0..walkers).map(|walker| (walker % island, &centres[walker / island]))
            {
                let scale = if keeps_centre && walker == 0 { 0.0 } else { 1.0 };
                rows.extend(
                    centre
                        .iter()
                        .zip(widths)
                        .map(|(middle, width)| middle + scale * width * rng.normal::<f64>()),
                );
                rows.extend([f64::NEG_INFINITY, 0.0]);
            }
            ctx.matrix(walkers, layout.len() + TRAILER, rows)
        };
        let mut population = Population {
            observations,
            round: Round { layout, goal: Goal::Start, seed, first: 0, island },
            halves: [half(true)?, half(false)?],
            proposals: rows_of(ctx, walkers, layout.len(), 0.0)?,
            orbits: ctx.matrix(
                walkers,
                layout.planets,
                vec![prepare(Planet::default(), 0.0); walkers * layout.planets],
            )?,
            instruments: rows_of(ctx, walkers, layout.instruments, Instrument::default())?,
        };
        population.step(Goal::Start).map(|()| population)
    }

    /// Each walker tries one step.
    pub fn step(&mut self, goal: Goal) -> Result<()> {
        for _ in 0..2 {
            let ([own, others], round) = (&mut self.halves, Round { goal, ..self.round });
            let walkers = own.context().indices(own.rows());
            let bars = propose::segments(
                &*own,
                &mut self.proposals,
                &mut self.orbits,
                &mut self.instruments,
                &*others,
                walkers,
                round,
            )?;
            accept::segments(
                own,
                &self.proposals,
                misfit::segments(&self.orbits, &self.instruments, &self.observations.runs),
                &bars,
            )?;
            self.round.first += bars.len() as u64;
            self.halves.swap(0, 1);
        }
        Ok(())
    }

    /// Each walker's row, island after island.
    pub fn islands(&self) -> Result<Vec<Vec<&[f64]>>> {
        let (width, [first, second]) =
            (self.halves[0].columns(), [self.halves[0].as_slice()?, self.halves[1].as_slice()?]);
        let both =
            first.chunks(self.round.island * width).zip(second.chunks(self.round.island * width));
        Ok(both
            .map(|(first, second)| first.chunks(width).chain(second.chunks(width)).collect())
            .collect())
    }
}
