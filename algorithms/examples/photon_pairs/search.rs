//! The pairs of photons whose mass lies in a window.

use skel::prelude::*;

/// A four-vector: the energy, and then the momentum.
pub type Photon = [f32; 4];

/// The least and the greatest square of the mass.
#[derive(Clone, Copy, Element)]
pub struct Window(pub f32, pub f32);

#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Candidate {
    /// The indices of its photons, among those of all events.
    pub photons: [u32; 2],
    pub mass_squared: f32,
}

#[skeleton(pairs)]
fn mass_squared(a: Photon, b: Photon) -> f32 {
    let [e, x, y, z] = [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]];
    e * e - x * x - y * y - z * z
}

#[skeleton(zip)]
fn candidate(mass_squared: f32, (i, j): (usize, usize), window: Window) -> Option<Candidate> {
    let is_inside = (mass_squared >= window.0) & (mass_squared <= window.1);
    is_inside.then_some(Candidate { photons: [i as u32, j as u32], mass_squared })
}

pub fn search(events: &Ragged<Photon>, window: Window) -> skel::Result<Ragged<Candidate>> {
    candidate::zip(mass_squared::pairs(events), events.pair_indices()?, window).flatten()
}
