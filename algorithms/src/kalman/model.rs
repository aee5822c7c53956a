//! What a user says of a system.

use std::array;

use skel::linalg::{SMatrix, SVector};
use skel::prelude::*;

/// A state, and how uncertain it is.
///
/// See [the example](super).
#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Gaussian<T, const N: usize> {
    /// The expected state.
    pub mean: SVector<T, N>,
    /// Its covariance.
    pub covariance: SMatrix<T, N, N>,
}

/// The matrices of one step: x ← Fx + w, and then y = Hx + v. Either noise may be singular.
///
/// See [the example](super).
#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Model<T, const N: usize, const M: usize> {
    /// F.
    pub transition: SMatrix<T, N, N>,
    /// Q, the covariance of w.
    pub process_noise: SMatrix<T, N, N>,
    /// H.
    pub observation: SMatrix<T, M, N>,
    /// R, the covariance of v.
    pub observation_noise: SMatrix<T, M, M>,
}

/// What one step has observed. Make it from an array of numbers, or of `Option`s.
///
/// See [the example](super).
#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Observed<T, const M: usize> {
    /// y.
    pub values: [T; M],
    /// Which of its components count.
    pub is_present: [bool; M],
}

impl<T: Real, const M: usize> From<[T; M]> for Observed<T, M> {
    fn from(values: [T; M]) -> Self {
        Observed { values, is_present: [true; M] }
    }
}

impl<T: Real, const M: usize> From<[Option<T>; M]> for Observed<T, M> {
    fn from(values: [Option<T>; M]) -> Self {
        Observed {
            values: values.map(Option::unwrap_or_default),
            is_present: array::from_fn(|k| values[k].is_some()),
        }
    }
}

/// All of one step.
///
/// See [the example](Varying).
#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Step<T, const N: usize, const M: usize> {
    /// Its matrices.
    pub model: Model<T, N, M>,
    /// Its observation.
    pub observed: Observed<T, M>,
}

/// Makes a step of each datum `D`. A [`Model`] does so for [`Observed`] values, and [`Varying`] for
/// whole [`Step`]s. Implement it, with `#[device]`, to compute the matrices from smaller data.
///
/// ```
/// use skel::linalg::SMatrix;
/// use skel::prelude::*;
/// use skel_algorithms::kalman::{Model, Observed, Step, System};
///
/// #[derive(Clone, Copy, Element)]
/// struct RandomWalk;
///
/// /// A datum is the time since the one before, and a value.
/// #[device]
/// impl System<(f64, f64), f64, 1, 1> for RandomWalk {
///     fn step(&self, &(gap, value): &(f64, f64)) -> Step<f64, 1, 1> {
///         let one = SMatrix::<f64, 1, 1>::identity();
///         Step {
///             model: Model { transition: one, process_noise: one * gap, observation: one, observation_noise: one },
///             observed: Observed { values: [value], is_present: [true] },
///         }
///     }
/// }
/// ```
#[device]
pub trait System<D: Element, T: Real, const N: usize, const M: usize>: Element {
    /// Whether every step has the same matrices, which are then checked and factored less often.
    const IS_CONSTANT: bool = false;

    /// The step.
    fn step(&self, datum: &D) -> Step<T, N, M>;
}

#[device]
impl<T: Real, const N: usize, const M: usize> System<Observed<T, M>, T, N, M> for Model<T, N, M> {
    const IS_CONSTANT: bool = true;

    fn step(&self, observed: &Observed<T, M>) -> Step<T, N, M> {
        Step { model: *self, observed: *observed }
    }
}

/// The [`System`] whose data are whole [`Step`]s.
///
/// ```
/// use skel::linalg::SMatrix;
/// use skel_algorithms::kalman::{Model, Step, System, Varying};
///
/// let one = SMatrix::<f64, 1, 1>::identity();
/// let model = Model { transition: one, process_noise: one, observation: one, observation_noise: one };
/// let step = Step { model, observed: [4.0].into() };
/// assert_eq!(Varying.step(&step), step);
/// ```
#[derive(Clone, Copy, Debug, Element)]
pub struct Varying;

#[device]
impl<T: Real, const N: usize, const M: usize> System<Step<T, N, M>, T, N, M> for Varying {
    fn step(&self, step: &Step<T, N, M>) -> Step<T, N, M> {
        *step
    }
}
