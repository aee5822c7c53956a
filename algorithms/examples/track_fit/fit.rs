//! Fits every combination of each road's hits, in fixed point.

use skel::prelude::*;

pub const LAYERS: usize = 6;
pub const MOST_HITS: usize = 4;
/// The binary places of the constants.
pub const PLACES: u32 = 12;
/// The constraints count in sixteenths of their standard deviations.
pub const SIGMA: i32 = 16;

/// A few hits on each layer, as distances from the road's centre line in steps of 4 µm.
#[derive(Clone, Copy, Debug, Element)]
pub struct Road {
    pub hits: [[i16; MOST_HITS]; LAYERS],
    pub counts: [u8; LAYERS],
}

/// Three parameters and three constraints, as p = Fx + q.
#[derive(Clone, Copy, Element)]
pub struct Constants {
    pub factors: [[i32; LAYERS]; 6],
    pub offsets: [i32; 6],
}

#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Track {
    /// Its number in its road. The first layer's hit changes fastest.
    pub combination: u16,
    /// The curvature, d₀ and φ, in the units of `simulate::UNITS`.
    pub parameters: [i16; 3],
    /// In units of 1 / `SIGMA`².
    pub chi2: u32,
}

/// Three of these do not overflow.
#[device]
fn square(constraint: i32) -> u32 {
    let size = constraint.unsigned_abs().min(1 << 15);
    size * size
}

#[device]
fn fit(
    combination: u16,
    hits: [i32; LAYERS],
    constants: &Constants,
    most_chi2: u32,
) -> Option<Track> {
    let mut sums = constants.offsets;
    for (sum, factors) in sums.iter_mut().zip(&constants.factors) {
        for (factor, &hit) in factors.iter().zip(&hits) {
            *sum = sum.wrapping_add(factor.wrapping_mul(hit));
        }
        *sum >>= PLACES;
    }
    let [curvature, d0, phi, a, b, c] = sums;
    let chi2 = square(a) + square(b) + square(c);
    let parameters = [curvature as i16, d0 as i16, phi as i16];
    (chi2 <= most_chi2).then_some(Track { combination, parameters, chi2 })
}

#[skeleton(map)]
fn combinations(road: Road) -> usize {
    road.counts.iter().map(|&count| usize::from(count)).product()
}

/// A vector unit can neither divide integers nor index, so this multiplies and shifts.
#[skeleton(expand)]
fn fit_combination(
    road: &Road,
    number: usize,
    constants: &Constants,
    most_chi2: u32,
) -> Option<Track> {
    let (mut rest, mut hits) = (number as u32, [0; LAYERS]);
    for ((hit, &count), own) in hits.iter_mut().zip(&road.counts).zip(&road.hits) {
        let (count, [a, b, c, d]) = (u32::from(count), *own);
        let quotient = (rest * ((1 << 16) / count.max(1) + 1)) >> 16;
        let choice = rest - quotient * count;
        let (even, odd) = if choice < 2 { (a, b) } else { (c, d) };
        (*hit, rest) = (i32::from(if choice.is_multiple_of(2) { even } else { odd }), quotient);
    }
    fit(number as u16, hits, constants, most_chi2)
}

/// The tracks of each event.
pub fn fit_roads(
    events: &Ragged<Road>,
    constants: &Constants,
    most_chi2: u32,
) -> skel::Result<Ragged<Track>> {
    fit_combination::expand(events, combinations::map(events), *constants, most_chi2).flatten()
}
