//! The χ² of many planetary systems, one for each thread.

use skel::math;
use skel::prelude::*;

use super::observations::Run;
use super::planet::{Orbit, prepare};
use super::{Instrument, Observations, Planet};
use crate::chi2::LANES;
use crate::convert::convert;
use crate::error::invalid;
use crate::{Checked, Fault, Part, Problem, Result, Task, ToMatrix};

/// How badly a model fits.
///
/// See [the example](Observations).
#[derive(Clone, Copy, Debug, PartialEq, Element)]
#[non_exhaustive]
pub struct Misfit<T> {
    /// Σ (model + offset − velocity)² / (error² + jitter²).
    pub chi2: T,
    /// −(χ² + Σ ln 2π(error² + jitter²)) / 2, which also judges the jitter.
    pub log_likelihood: T,
}

#[skeleton(segments)]
pub fn misfit<P: Real, T: Real>(
    orbits: &[Orbit<P, T>],
    instruments: &[Instrument<P>],
    runs: &[Run<P, T>],
) -> Checked<Misfit<P>> {
    let (mut chi2, mut logarithms, mut fault) = (P::ZERO, P::ZERO, None);
    for (index, orbit) in orbits.iter().enumerate() {
        fault = fault.or(orbit.problem.map(|problem| Fault::new(problem, Part::Planet, index)));
    }
    for run in runs {
        let Instrument { offset, jitter } = instruments[run.instrument];
        let (shift, more_variance) =
            (convert::<P, T>(offset - run.level), convert::<P, T>(jitter * jitter));
        let mut predicted = [shift; LANES];
        for orbit in orbits {
            run.block.add_prediction(&mut predicted, orbit);
        }
        chi2 += convert::<T, P>(run.block.chi2(&predicted, more_variance));
        let mut terms = run.block.variances;
        for term in &mut terms {
            *term = math::ln(T::TAU * (*term + more_variance));
        }
        logarithms += convert::<T, P>(run.block.sum(|k| terms[k]));
        // A subnormal variance has too few digits.
        let lacks_variance = run.least_variance + more_variance < T::MIN_POSITIVE;
        if lacks_variance || !(chi2 + logarithms).is_finite() {
            let problem = if lacks_variance { Problem::Variance } else { Problem::NotFinite };
            fault = fault.or(Some(Fault::new(problem, Part::Instrument, run.instrument)));
        }
    }
    Checked::new(Misfit { chi2, log_likelihood: (chi2 + logarithms) / P::from_f32(-2.0) }, fault)
}

impl<P: Real, T: Real> Observations<P, T> {
    /// The misfit of each model. A model is a row of `planets`, with that row of `instruments`. One
    /// that is no orbit, or leaves a total variance at zero, gets a fault and spoils no other. The
    /// memory is proportional to that of the inputs.
    ///
    /// See [the example](Observations).
    ///
    /// # Errors
    ///
    /// If `instruments` lacks a row for a model or a column for an instrument.
    pub fn misfits<'a>(
        &self,
        task: impl Into<Task<'a>>,
        planets: impl ToMatrix<Planet<P>>,
        instruments: impl ToMatrix<Instrument<P>>,
    ) -> Result<Vector<Checked<Misfit<P>>>> {
        let task = task.into();
        let (planets, instruments) =
            (planets.hold_matrix(task.context)?, instruments.hold_matrix(task.context)?);
        let (rows, columns) = (instruments.rows(), instruments.columns());
        if rows != planets.rows() || rows > 0 && columns < self.instruments() {
            let (models, needed) = (planets.rows(), self.instruments());
            return invalid(format!(
                "{models} models need {models} × {needed} instruments, but there are {rows} × {columns}"
            ));
        }
        task.batch(rows, |range| {
            let lengths = &task.context.vector_filled(range.len(), columns)?;
            let own =
                instruments.view(range.clone(), ..)?.eval()?.into_vector().into_ragged(lengths)?;
            let orbits =
                prepare::<P, T>::map(planets.view(range, ..)?, P::from_f64(self.epoch)).eval()?;
            misfit::segments(&orbits, &own, &self.runs).eval()
        })
    }
}
