//! Kepler's equation, without a loop or a branch, so that it vectorises.

use skel::math;
use skel::prelude::*;

/// The E for which E − e sin E = M, for any M and for e from 0 up to but not including 1. It is NaN
/// for any other e. Device code can call it, and `eccentric_anomaly::zip` runs it on expressions.
///
/// ```
/// let anomaly = skel_algorithms::orbit::eccentric_anomaly(0.3_f64, 0.9);
/// assert!((anomaly - 0.9 * anomaly.sin() - 0.3).abs() < 1e-15);
/// ```
#[skeleton(zip)]
pub fn eccentric_anomaly<T: Real>(mean: T, e: T) -> T {
    let turns = (mean / T::TAU).round_ties_even();
    // What `T::TAU` lacks.
    let rest = T::from_f64(
        const { if size_of::<T>() == 4 { -1.748_455_6e-7 } else { 2.449_293_598_294_706_4e-16 } },
    );
    let near = turns.mul_add(-rest, turns.mul_add(-T::TAU, mean));
    let (found, _, _) = solve(near, e, T::ONE - e);
    if e >= T::ZERO && e < T::ONE { mean + (found - near) } else { T::NAN }
}

/// E, its sine and its cosine, for M within ±π. `gap` is 1 − e, which may have more digits than e.
///
/// Markley, "Kepler equation solver" (1995): the root of a cubic is within 5e-4 of E, and one step of
/// the fifth order follows.
#[device]
pub(super) fn solve<T: Real>(mean: T, e: T, gap: T) -> (T, T, T) {
    let start = T::from_f32(starting_value(mean.to_f32(), e.to_f32(), gap.to_f32()));
    let (sin, cos) = math::sin_cos(start);
    let (half, sixth) = (T::from_f32(0.5), T::from_f64(1.0 / 6.0));
    let (excess, slope) = (gap.mul_add(sin, start - sin) - mean, e.mul_add(T::ONE - cos, gap));
    let (bend, twist) = (half * e * sin, sixth * e * cos);
    let third = excess * slope / bend.mul_add(excess, -slope * slope);
    let fourth = -excess / third.mul_add(third.mul_add(twist, bend), slope);
    let fifth = -excess
        / fourth.mul_add(fourth.mul_add(fourth.mul_add(-half * sixth * bend, twist), bend), slope);
    let step = if const { size_of::<T>() == 4 } { fourth } else { fifth };
    let (step_sin, step_cos) =
        ((sixth * step * step).mul_add(-step, step), (half * step).mul_add(-step, T::ONE));
    (start + step, cos.mul_add(step_sin, sin * step_cos), sin.mul_add(-step_sin, cos * step_cos))
}

#[device]
fn starting_value(mean: f32, e: f32, gap: f32) -> f32 {
    use std::f32::consts::PI;
    let alpha =
        (1.6 * PI / (1.0 + e)).mul_add(PI - mean.abs(), 3.0 * PI * PI) * (1.0 / (PI * PI - 6.0));
    let d = alpha.mul_add(e, 3.0 * gap);
    let q = (2.0 * alpha * d).mul_add(gap, -mean * mean);
    let r = (3.0 * alpha * d).mul_add(d - gap, mean * mean) * mean;
    let root = math::cbrt(r.abs() + (q * q).mul_add(q, r * r).sqrt());
    let w = root * root;
    let divisor = (w + q).mul_add(w, q * q);
    (2.0 * r).mul_add(w, mean * divisor) / (d * divisor)
}
