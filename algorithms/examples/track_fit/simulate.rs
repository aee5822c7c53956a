//! Tracks through six barrel layers in a magnetic field, and the roads around them.

use std::array;

use skel::random::Rng;

use super::fit::{LAYERS, MOST_HITS, Road};

/// In mm.
const RADII: [f64; LAYERS] = [25.0, 41.0, 65.0, 82.0, 101.0, 400.0];
const RESOLUTION: f64 = 0.012;
const STEP: f64 = 0.004;
/// One step of the curvature in 1/mm, of d₀ in mm, and of φ in radians.
pub const UNITS: [f64; 3] = [2e-8, 1e-3, 1e-5];
/// How far a track lies from its road's centre line, in those steps.
const SPREADS: [f64; 3] = [1000.0, 500.0, 500.0];
/// With 2.07 hits on a layer, an event has about 2,048 combinations.
const ROADS: u64 = 26;

/// The parameters of a track, in steps, and its hits.
pub fn track(rng: &mut Rng) -> ([f64; 3], [i16; LAYERS]) {
    let parameters = SPREADS.map(|spread| spread * (2.0 * rng.uniform::<f64>() - 1.0));
    let [curvature, d0, phi] = array::from_fn(|k| parameters[k] * UNITS[k]);
    let hits = RADII.map(|radius| {
        let arc = radius * (phi + (0.5 * curvature * radius + d0 / radius).asin());
        ((arc + RESOLUTION * rng.normal::<f64>()) / STEP).round() as i16
    });
    (parameters, hits)
}

/// A road with one track among stray hits; that track's combination, and its parameters.
pub fn road(rng: &mut Rng, counts: [u8; LAYERS]) -> (Road, u16, [f64; 3]) {
    let (parameters, own) = track(rng);
    let (mut hits, mut combination) = ([[0; MOST_HITS]; LAYERS], 0);
    for layer in (0..LAYERS).rev() {
        hits[layer] = array::from_fn(|_| own[layer] + (rng.bits() % 400) as i16 - 200);
        let choice = rng.bits() % u64::from(counts[layer].max(1));
        hits[layer][choice as usize] = own[layer];
        combination = combination * u16::from(counts[layer]) + choice as u16;
    }
    (Road { hits, counts }, combination, parameters)
}

pub fn event(seed: u64) -> Vec<(Road, u16, [f64; 3])> {
    let count =
        |rng: &mut Rng| [1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4][(rng.bits() % 15) as usize];
    let with_counts = |mut rng: Rng| {
        let counts = array::from_fn(|_| count(&mut rng));
        road(&mut rng, counts)
    };
    (0..ROADS).map(|number| with_counts(Rng::new(seed, number))).collect()
}
