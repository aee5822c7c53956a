//! The pairs of one event, by two loops.

use super::search::{Candidate, Photon, Window};

/// Those whose first photon is this one, of an event that has `start` photons before it.
pub fn pairs_from(
    event: &[Photon],
    start: usize,
    first: usize,
    Window(low, high): Window,
    found: &mut Vec<Candidate>,
) {
    let a = event[first];
    for (second, b) in event.iter().enumerate().skip(first + 1) {
        let [e, x, y, z] = [0, 1, 2, 3].map(|k| a[k] + b[k]);
        let mass_squared = e * e - x * x - y * y - z * z;
        if (mass_squared >= low) & (mass_squared <= high) {
            found.push(Candidate {
                photons: [(start + first) as u32, (start + second) as u32],
                mass_squared,
            });
        }
    }
}

pub fn pairs(event: &[Photon], start: usize, window: Window) -> Vec<Candidate> {
    let mut found = Vec::new();
    (0..event.len()).for_each(|first| pairs_from(event, start, first, window, &mut found));
    found
}
