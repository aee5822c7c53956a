//! Settles which candidate keeps a hit, and fits a line to what each has kept.

use skel::prelude::*;

use super::detector::Hit;
use super::follow::{Candidate, MOST_HITS};

#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Track {
    /// The numbers of its hits.
    pub hits: [u32; MOST_HITS],
    /// Zero for a candidate that lost.
    pub len: u32,
    /// x and y at z = 0, and their slopes.
    pub origin: [f32; 2],
    pub slopes: [f32; 2],
}

/// The likeliest candidates come first.
#[skeleton(map)]
pub fn rank(candidate: Candidate) -> f32 {
    -candidate.gain
}

/// In the order of their ranks, candidates take the hits that are free, if those are most of theirs.
#[skeleton(segments)]
pub fn claim(candidates: &mut [Candidate], is_free: &mut [bool]) {
    for candidate in candidates {
        let (all, mut kept) = (candidate.len as usize, 0);
        for k in 0..all {
            if is_free[candidate.hits[k] as usize] {
                candidate.hits.swap(kept, k);
                kept += 1;
            }
        }
        let wins = 3 * kept >= 2 * all && kept >= 3;
        candidate.len = if wins { kept as u32 } else { 0 };
        for &hit in &candidate.hits[..candidate.len as usize] {
            is_free[hit as usize] = false;
        }
    }
}

#[skeleton(map)]
pub fn fit(candidate: Candidate, hits: &[Hit]) -> Option<Track> {
    let own = candidate.hits.get(..candidate.len as usize).filter(|own| !own.is_empty())?;
    let mean = |term: [f32; 3]| term.map(|sum| sum / own.len() as f32);
    let (mut numbers, mut sums, mut moments) = ([0; MOST_HITS], [0.0; 3], [0.0; 3]);
    for (number, &position) in numbers.iter_mut().zip(own) {
        let hit = hits[position as usize];
        (*number, sums) = (hit.number, [sums[0] + hit.x, sums[1] + hit.y, sums[2] + hit.z]);
    }
    let [x, y, z] = mean(sums);
    for &position in own {
        let (hit, lever) = (hits[position as usize], hits[position as usize].z - z);
        moments = [
            moments[0] + (hit.x - x) * lever,
            moments[1] + (hit.y - y) * lever,
            moments[2] + lever * lever,
        ];
    }
    let slopes = [moments[0] / moments[2], moments[1] / moments[2]];
    Some(Track {
        hits: numbers,
        len: candidate.len,
        origin: [x - slopes[0] * z, y - slopes[1] * z],
        slopes,
    })
}
