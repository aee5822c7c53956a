//! The tracks of one event, by counting through each road's hits like an odometer.

use super::fit::{Constants, LAYERS, PLACES, Road, Track};

pub fn tracks(event: &[Road], constants: &Constants, most_chi2: u32) -> Vec<Track> {
    let mut found = Vec::new();
    for road in event {
        let mut choices = [0; LAYERS];
        for combination in 0..road.counts.iter().map(|&count| u16::from(count)).product() {
            let hits: [i32; LAYERS] =
                std::array::from_fn(|layer| road.hits[layer][usize::from(choices[layer])].into());
            let row = |k: usize| {
                (constants.offsets[k]
                    + (0..LAYERS)
                        .map(|layer| constants.factors[k][layer] * hits[layer])
                        .sum::<i32>())
                    >> PLACES
            };
            let chi2 = (3..6).map(|k| i64::from(row(k)).pow(2)).sum::<i64>();
            if chi2 <= most_chi2.into() {
                found.push(Track {
                    combination,
                    parameters: [0, 1, 2].map(|k| row(k) as i16),
                    chi2: chi2 as u32,
                });
            }
            for (choice, count) in choices.iter_mut().zip(road.counts) {
                *choice += 1;
                if *choice < count {
                    break;
                }
                *choice = 0;
            }
        }
    }
    found
}
