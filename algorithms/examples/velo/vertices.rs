//! Finds the collisions, as peaks in the z at which tracks pass the beam.

use skel::linalg::{SMatrix, SVector};
use skel::prelude::*;

use super::select::Track;

/// One for each mm, around z = 0.
pub const BINS: usize = 512;
const FEWEST_TRACKS: u32 = 4;
/// A peak is the highest within this many bins.
const PEAK_REACH: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Element)]
pub struct Vertex {
    pub position: [f32; 3],
    pub tracks: u32,
}

#[device]
fn at(track: &Track, z: f32) -> [f32; 2] {
    [track.origin[0] + track.slopes[0] * z, track.origin[1] + track.slopes[1] * z]
}

/// A steep track knows its z better, and counts for more.
#[skeleton(segments)]
pub fn fill(histogram: &mut [f32], tracks: &[Track]) {
    for track in tracks {
        let ([x, y], [tx, ty]) = (track.origin, track.slopes);
        let z = -(x * tx + y * ty) / (tx * tx + ty * ty);
        let ([x, y], place) = (at(track, z), z + (BINS / 2) as f32);
        if x * x + y * y < 0.25 && place >= 1.0 && place < (BINS - 2) as f32 {
            let (weight, bin, share) =
                ((200.0 * (tx * tx + ty * ty)).min(1.0), place as usize, place.fract());
            histogram[bin] += weight * (1.0 - share);
            histogram[bin + 1] += weight * share;
        }
    }
}

/// Fits the point that is nearest to the tracks, with Tukey's weights against the others.
#[skeleton(map)]
pub fn peak((_, bin): (usize, usize), histogram: &[f32], tracks: &[Track]) -> Option<Vertex> {
    let height = histogram[bin];
    let is_lower =
        |other: usize| histogram[other] < height || histogram[other] == height && other >= bin;
    (height >= 1.2
        && (bin.saturating_sub(PEAK_REACH)..BINS.min(bin + PEAK_REACH + 1)).all(is_lower))
    .then_some(())?;
    let (mut point, mut count) = (SVector::new([0.0, 0.0, bin as f32 - (BINS / 2) as f32]), 0);
    for reach in [0.4_f32, 0.25, 0.2] {
        let (mut normal, mut pull) = (SMatrix::<f32, 3, 3>::ZERO, SVector::ZERO);
        count = 0;
        for track in tracks {
            let ([x, y], [tx, ty]) = (at(track, point[2]), track.slopes);
            let (dx, dy) = (x - point[0], y - point[1]);
            let nearness = 1.0 - (dx * dx + dy * dy) / (reach * reach);
            if nearness > 0.0 {
                let (across, up) = (
                    SVector::new([nearness, 0.0, -tx * nearness]),
                    SVector::new([0.0, nearness, -ty * nearness]),
                );
                normal = normal + across * across.transpose() + up * up.transpose();
                (pull, count) = (pull + (across * dx + up * dy) * nearness, count + 1);
            }
        }
        point += normal.cholesky()?.solve(pull);
    }
    (count >= FEWEST_TRACKS).then_some(Vertex { position: point.to_array(), tracks: count })
}
