//! The cheapest transfer between two planets, for each pair of dates.

use skel::prelude::*;

use super::batch::solve_each;
use super::{Body, Direction, Ephemeris, Path, SUN_MU, State, Transfer, Trip};
use crate::error::invalid;
use crate::reductions::{any, argmin};
use crate::{Checked, Input, Problem, Result, Task};

const SECONDS_IN_A_DAY: f32 = 86_400.0;

/// What a transfer between two planets costs.
///
/// See [the example](Porkchop).
#[derive(Clone, Copy, Debug, PartialEq, Element)]
#[non_exhaustive]
pub struct Leg<T> {
    /// The square of the speed relative to the first planet, in km²/s².
    pub c3: T,
    /// The speed relative to the second, in km/s.
    pub v_inf_arrive: T,
    /// Which orbit it is.
    pub path: Path,
}

/// A day, and a planet's state then.
type Visit<T> = (T, Checked<State<T>>);

#[skeleton(map)]
fn visit<T: Real>(day: T, ephemeris: Ephemeris<T>) -> Visit<T> {
    (day, ephemeris.state(day))
}

#[skeleton(map)]
fn fault_of<T: Real>(visit: Visit<T>) -> Option<T> {
    visit.1.fault().map(|_| visit.0)
}

#[skeleton(all_pairs)]
fn trip<T: Real>(from: Visit<T>, to: Visit<T>) -> Trip<T> {
    let (time, mu) = ((to.0 - from.0) * T::from_f32(SECONDS_IN_A_DAY), T::from_f64(SUN_MU));
    Trip { from: from.1.value.position, to: to.1.value.position, time, mu }
}

#[skeleton(all_pairs)]
fn leg<T: Real>(from: Visit<T>, to: Visit<T>, found: Checked<Transfer<T>>) -> Checked<Leg<T>> {
    let Transfer { departure, arrival, path } = found.value;
    let (launch, approach) = (departure - from.1.value.velocity, arrival - to.1.value.velocity);
    Checked::new(Leg { c3: launch.dot(launch), v_inf_arrive: approach.norm(), path }, found.fault())
}

#[skeleton(map)]
fn c3_or_nan<T: Real>(leg: Checked<Leg<T>>) -> T {
    leg.ok().map_or(T::NAN, |leg| leg.c3)
}

#[skeleton(map)]
fn is_solved<T: Real>(found: Checked<Transfer<T>>) -> bool {
    found.ok().is_some()
}

#[skeleton(update)]
fn keep_cheaper<T: Real>(best: &mut Checked<Leg<T>>, other: Checked<Leg<T>>) {
    if c3_or_nan(other) < c3_or_nan(*best) {
        *best = other;
    }
}

/// The prograde transfer of the lowest C3, for each day of departure and each day of arrival.
///
/// ```
/// use skel_algorithms::lambert::{Body, Porkchop};
///
/// let (from, to) = ((Body::Earth, [7474.5, 7504.5]), (Body::Mars, [7697.5, 7800.5]));
/// let porkchop = Porkchop::new(&skel::Context::new()?, from, to, 0)?;
/// let (row, column, leg) = porkchop.best()?.unwrap();
/// assert!((row, column) == (1, 0) && leg.c3 < 13.2 && porkchop.legs().rows() == 2);
/// # skel_algorithms::Result::Ok(())
/// ```
#[derive(Debug)]
pub struct Porkchop<T: Real>(Matrix<Checked<Leg<T>>>);

impl<T: Real> Porkchop<T> {
    /// Days count as for [`Ephemeris::state`].
    ///
    /// See [the example](Porkchop).
    ///
    /// # Errors
    ///
    /// If a day is outside the years 1800 to 2050, a device fails, or the task is cancelled.
    pub fn new<'a>(
        task: impl Into<Task<'a>>,
        departures: (Body, impl Input<T>),
        arrivals: (Body, impl Input<T>),
        most_revolutions: u32,
    ) -> Result<Self> {
        let task = task.into();
        let (from, to) = (visits(&task, departures)?, visits(&task, arrivals)?);
        let trips = trip::all_pairs(&from, &to).eval()?.into_vector();
        let solve = |number| {
            solve_each(&trips, Path::numbered(number, Direction::Prograde))?
                .into_matrix(from.len(), to.len())
        };
        task.report(0.0)?;
        let mut best = leg::all_pairs(&from, &to, &solve(0)?).eval()?;
        let paths = 2 * most_revolutions as usize + 1;
        for number in 1..paths {
            task.report(number as f64 / paths as f64)?;
            let found = solve(number)?;
            if !any(is_solved::map(&found))? {
                break;
            }
            keep_cheaper::update(&mut best, leg::all_pairs(&from, &to, &found))?;
        }
        task.report(1.0).map(|()| Porkchop(best))
    }

    /// A row for each departure. An arrival that is not after it has the fault [`Problem::Time`].
    ///
    /// See [the example](Porkchop).
    pub fn legs(&self) -> &Matrix<Checked<Leg<T>>> {
        &self.0
    }

    /// The row, the column and the leg of the lowest C3, if there is any transfer.
    ///
    /// See [the example](Porkchop).
    ///
    /// # Errors
    ///
    /// If a device fails.
    pub fn best(&self) -> Result<Option<(usize, usize, Leg<T>)>> {
        let Some((index, _)) = argmin(c3_or_nan::map(&self.0))? else { return Ok(None) };
        let (row, column) = (index / self.0.columns(), index % self.0.columns());
        Ok(Some((row, column, self.0.view(row..=row, column..=column)?.to_vec()?[0].value)))
    }
}

fn visits<T: Real>(task: &Task, (body, days): (Body, impl Input<T>)) -> Result<Vector<Visit<T>>> {
    let visits = visit::map(&*days.hold(task.context), body.ephemeris()).eval()?;
    match fault_of::map(&visits).flatten()?.as_slice()?.first() {
        Some(day) => invalid(format!("{}: it is day {day} after J2000, for {body}", Problem::Date)),
        None => Ok(visits),
    }
}
