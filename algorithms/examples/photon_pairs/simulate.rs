//! Events of neutral pions, each of which decays into two photons.

use skel::linalg::SVector;
use skel::random::Rng;

use super::search::{Photon, Window};

/// In GeV.
pub const PION_MASS: f32 = 0.134_977;
/// Four times the resolution of the mass, to either side.
pub const WINDOW: Window = Window(0.12 * 0.12, 0.15 * 0.15);
const ENERGY_RESOLUTION: f32 = 0.04;

fn direction(rng: &mut Rng) -> SVector<f32, 3> {
    let way = SVector::new([rng.normal(), rng.normal(), rng.normal()]);
    way / way.norm()
}

/// Photons 2k and 2k + 1 are those of one pion.
pub fn event(seed: u64, pions: usize) -> Vec<Photon> {
    let decay = |pion: usize| {
        let mut rng = Rng::new(seed, pion as u64);
        let momentum = direction(&mut rng) * (0.3 + 2.0 * rng.uniform::<f32>());
        let (energy, at_rest) =
            (momentum.norm().hypot(PION_MASS), direction(&mut rng) * (0.5 * PION_MASS));
        [at_rest, -at_rest].map(|own| {
            let boost = own.dot(momentum) / (PION_MASS * (energy + PION_MASS)) + 0.5;
            let seen = (own + momentum * boost) * (1.0 + ENERGY_RESOLUTION * rng.normal::<f32>());
            [seen.norm(), seen[0], seen[1], seen[2]]
        })
    };
    (0..pions).flat_map(decay).collect()
}

/// They have 20 photons on average.
pub fn small_events(count: usize) -> Vec<Vec<Photon>> {
    let pions = |seed| 3 + (Rng::new(seed, u64::MAX).bits() % 15) as usize;
    (0..count as u64).map(|seed| event(seed, pions(seed))).collect()
}
