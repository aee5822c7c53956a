//! One event through the same functions, with the standard library in place of the skeletons.

use super::detector::{Hit, locate, plane_starts};
use super::follow::{extend, seed};
use super::reconstruct::ROUNDS;
use super::select::{Track, claim, fit, rank};
use super::vertices::{BINS, Vertex, fill, peak};

pub fn reconstruct(event: &[Hit]) -> (Vec<Track>, Vec<Vertex>) {
    let (mut hits, mut tracks) = (Vec::from_iter(event.iter().map(|&hit| locate(hit))), Vec::new());
    hits.sort_by_key(|hit| hit.key);
    for cuts in ROUNDS {
        let starts = [plane_starts(&hits)];
        let seeds = Vec::from_iter(
            hits.iter()
                .enumerate()
                .map(|(position, &hit)| seed(hit, (0, position), &hits, &starts, cuts)),
        );
        let mut candidates = Vec::from_iter(
            seeds.iter().filter_map(|&seed| extend(seed, &seeds, &hits, &starts, cuts)),
        );
        candidates.sort_by(|a, b| rank(*a).total_cmp(&rank(*b)));
        let mut is_free = vec![true; hits.len()];
        claim(&mut candidates, &mut is_free);
        tracks.extend(candidates.into_iter().filter_map(|candidate| fit(candidate, &hits)));
        hits = hits
            .into_iter()
            .zip(is_free)
            .filter_map(|(hit, is_free)| is_free.then_some(hit))
            .collect();
    }
    let mut histogram = [0.0; BINS];
    fill(&mut histogram, &tracks);
    let vertices = (0..BINS).filter_map(|bin| peak((0, bin), &histogram, &tracks)).collect();
    (tracks, vertices)
}
