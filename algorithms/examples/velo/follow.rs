//! Seeds tracks with three hits, and extends them through the planes.
//!
//! A hit's gain is the logarithm of the odds that it is the track's, and not there by chance. So the
//! search is strict where hits are dense, and generous where few are left.

use skel::math;
use skel::prelude::*;

use super::detector::{Hit, PLANES, Starts, for_each_near};

/// A track can cross both halves of a plane.
pub const MOST_HITS: usize = 32;
/// Hits nearer in z than this are in one module.
const LEAST_STEP: f32 = 5.0;
const STEEPEST: f32 = 0.9;

// These are tuned on simulated events, and on overlays of two events from LHCb's simulation.
/// A hit's error in mm, and a typical angle of scattering.
const RESOLUTION: f32 = 0.022;
const SCATTERING: f32 = 0.0010;
/// The degrees of freedom of Student's distribution, which the scattering follows.
const FREEDOM: f32 = 3.0;
/// A typical distance of a track from the beam.
const IMPACT: f32 = 0.2;
/// Of a plane without a hit, or with a second one.
const SKIP_COST: f32 = 3.0;
/// The odds that a track goes on.
const CONTINUATION: f32 = 1.3;

/// What one round of the search accepts.
#[derive(Clone, Copy, Element)]
pub struct Cuts {
    /// The φ between the first two hits of a seed.
    pub turn: f32,
    /// Whether a seed may skip a plane, or have both hits of one.
    pub is_irregular: bool,
    /// How far to look for a seed's third hit, and for further ones.
    pub seed_chi2: f32,
    pub follow_chi2: f32,
    pub least_gain: f32,
}

/// Hits by their positions in the sorted event.
#[derive(Clone, Copy, Element)]
pub struct Seed {
    pub hits: [u32; 3],
    /// Without a seed, it is −∞.
    pub gain: f32,
    pub chi2: f32,
}

#[derive(Clone, Copy, Element)]
pub struct Candidate {
    pub hits: [u32; MOST_HITS],
    pub len: u32,
    pub gain: f32,
    pub chi2: f32,
}

/// Where the line through two hits reaches a z, and the variance of a hit's distance from there.
#[device]
fn extrapolate([a, b]: [Hit; 2], z: f32) -> ([f32; 2], f32) {
    let (step, ratio) = (z - b.z, (z - b.z) / (b.z - a.z));
    let variance = 2.0 * RESOLUTION * RESOLUTION * (1.0 + ratio + ratio * ratio)
        + SCATTERING * SCATTERING * step * step;
    ([b.x + ratio * (b.x - a.x), b.y + ratio * (b.y - a.y)], variance)
}

/// The position and the χ² of the nearest hit beyond two others, in each half of a plane.
#[device]
fn nearest(
    hits: &[Hit],
    starts: &Starts,
    plane: usize,
    [a, b]: [Hit; 2],
    most_chi2: f32,
) -> [Option<(u32, f32)>; 2] {
    let mut best = [None; 2];
    if plane >= PLANES || starts[plane] == starts[plane + 1] {
        return best;
    }
    let ([x, y], variance) = extrapolate([a, b], hits[starts[plane] as usize].z);
    // That z may be the other half's, where a line that misses the beam has another φ.
    let sweep = 14.0 * (a.x * b.y - a.y * b.x).abs() / (b.z - a.z).abs();
    let width = ((most_chi2 * variance * (x * x + y * y)).sqrt() + sweep) / (x * x + y * y);
    for_each_near(hits, starts, plane, [x, y], width, |position| {
        let hit = hits[position];
        let (([x, y], variance), half) = (extrapolate([a, b], hit.z), (hit.module % 2) as usize);
        let chi2 = ((hit.x - x) * (hit.x - x) + (hit.y - y) * (hit.y - y)) / variance;
        // Across the beam, it would be another particle's.
        let is_beyond =
            (hit.z - b.z) * (b.z - a.z).signum() > LEAST_STEP && hit.x * b.x + hit.y * b.y > 0.0;
        if chi2 < best[half].map_or(most_chi2, |best: (u32, f32)| best.1) && is_beyond {
            best[half] = Some((position as u32, chi2));
        }
    });
    best
}

/// The hits of a plane for each mm², which fall with the square of the radius.
#[device]
fn density(hit: Hit, starts: &Starts) -> f32 {
    let plane = (hit.module / 2) as usize;
    (starts[plane + 1] - starts[plane] + 4) as f32 / (13.0 * (hit.x * hit.x + hit.y * hit.y))
}

/// The χ² of the hits so far tells how much this track scatters.
#[device]
fn gain(
    end: [Hit; 2],
    hit: Hit,
    chi2: f32,
    starts: &Starts,
    (count, chi2_so_far): (u32, f32),
) -> f32 {
    let freedom = FREEDOM + count.min(3) as f32;
    let spread = FREEDOM + chi2_so_far * count.min(3) as f32 / (2 * count.max(1)) as f32;
    let area = std::f32::consts::TAU * extrapolate(end, hit.z).1 * spread / freedom;
    -math::ln(area * density(hit, starts)) - (0.5 * freedom + 1.0) * math::ln(1.0 + chi2 / spread)
}

/// What it says for two hits that their line meets the beam.
#[device]
fn pointing_gain(a: Hit, b: Hit, starts: &Starts) -> f32 {
    let (dx, dy, moment, square) =
        (b.x - a.x, b.y - a.y, a.x * b.y - a.y * b.x, a.x * a.x + a.y * a.y);
    let variance = IMPACT * IMPACT * (dx * dx + dy * dy) + 2.0 * RESOLUTION * RESOLUTION * square;
    -math::ln(density(a, starts) * variance.sqrt()) - math::ln(1.0 + moment * moment / variance)
}

/// The best seed that has this hit in the middle.
#[skeleton(zip)]
pub fn seed(
    middle: Hit,
    (_, position): (usize, usize),
    hits: &[Hit],
    starts: &[Starts],
    cuts: Cuts,
) -> Seed {
    let (plane, starts) = ((middle.module / 2) as usize, &starts[0]);
    let (mut best, reach) = (
        Seed { hits: [0; 3], gain: f32::NEG_INFINITY, chi2: 0.0 },
        if cuts.is_irregular { 0..3 } else { 1..2 },
    );
    for before in reach.start..reach.end.min(plane + 1) {
        for_each_near(hits, starts, plane - before, [middle.x, middle.y], cuts.turn, |first| {
            let a = hits[first];
            let (dx, dy, dz) = (middle.x - a.x, middle.y - a.y, middle.z - a.z);
            if dz < LEAST_STEP || dx * dx + dy * dy > STEEPEST * STEEPEST * dz * dz {
                return;
            }
            for after in reach.start..reach.end {
                for found in nearest(hits, starts, plane + after, [a, middle], cuts.seed_chi2) {
                    let Some((last, chi2)) = found else { continue };
                    let (c, oddities) =
                        (hits[last as usize], before.abs_diff(1) + after.abs_diff(1));
                    let gain = pointing_gain(a, c, starts)
                        + gain([a, middle], c, chi2, starts, (0, 0.0))
                        - SKIP_COST * oddities as f32;
                    if gain > best.gain {
                        best = Seed { hits: [first as u32, position as u32, last], gain, chi2 };
                    }
                }
            }
        });
    }
    best
}

/// Adds hits beyond one end, until three planes in a row have none.
#[device]
fn follow(track: &mut Candidate, mut end: [Hit; 2], hits: &[Hit], starts: &Starts, most_chi2: f32) {
    let (step, mut plane, mut misses) =
        (if end[1].z > end[0].z { 1 } else { -1 }, (end[1].module / 2) as usize, -1_i32);
    while plane < PLANES && misses < 3 {
        let (mut next, mut best) = (None, 0.0);
        for found in nearest(hits, starts, plane, end, most_chi2) {
            let Some((position, chi2)) = found else { continue };
            let (hit, oddities) =
                (hits[position as usize], misses.abs() + i32::from(next.is_some()));
            let gain = CONTINUATION + gain(end, hit, chi2, starts, (track.len - 2, track.chi2))
                - SKIP_COST * oddities as f32;
            if gain > 0.0 && (track.len as usize) < MOST_HITS {
                track.hits[track.len as usize] = position;
                (track.len, track.gain, track.chi2) =
                    (track.len + 1, track.gain + gain, track.chi2 + chi2);
                (next, best) = if gain > best { (Some(hit), gain) } else { (next, best) };
            }
        }
        (end, misses) = next.map_or((end, misses + 1), |next| ([end[1], next], 0));
        plane = plane.wrapping_add_signed(step);
    }
}

/// Of a chain of seeds along one track, only the first is extended.
#[skeleton(map)]
pub fn extend(
    seed: Seed,
    seeds: &[Seed],
    hits: &[Hit],
    starts: &[Starts],
    cuts: Cuts,
) -> Option<Candidate> {
    let earlier = seeds[seed.hits[0] as usize];
    (seed.gain.is_finite() && !(earlier.gain.is_finite() && earlier.hits[2] == seed.hits[1]))
        .then_some(())?;
    let [a, b, c] = seed.hits.map(|position| hits[position as usize]);
    let mut track = Candidate { hits: [0; MOST_HITS], len: 3, gain: seed.gain, chi2: seed.chi2 };
    track.hits[..3].copy_from_slice(&seed.hits);
    for end in [[b, c], [b, a]] {
        follow(&mut track, end, hits, &starts[0], cuts.follow_chi2);
    }
    (track.gain > cuts.least_gain).then_some(track)
}
