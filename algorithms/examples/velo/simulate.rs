//! Collisions in a detector like LHCb's, with scattering, lost hits, decays and noise.

use std::f32::consts::TAU;

use skel::random::Rng;

use super::detector::{Hit, MODULES, PLANES};
use super::truth::{Event, Particle};

/// Of each plane's first half. The second is 12.5 mm further on.
const PLANE_Z: [f32; PLANES] = [
    -287.5, -262.5, -237.5, -212.5, -137.5, -62.5, -37.5, -12.5, 12.5, 37.5, 62.5, 87.5, 112.5,
    137.5, 162.5, 187.5, 212.5, 237.5, 262.5, 312.5, 387.5, 487.5, 587.5, 637.5, 687.5, 737.5,
];
const RADII: std::ops::Range<f32> = 5.1..42.0;
const RESOLUTION: f32 = 0.013;
/// The angle of scattering in a plane, for a momentum of 1 GeV.
const SCATTERING: f32 = 0.0012;
const LOST: f32 = 0.01;
/// The share of particles that start away from the beam.
const DISPLACED: f32 = 0.06;
/// For each true hit.
const NOISE: f32 = 0.09;

fn module_z(module: usize) -> f32 {
    PLANE_Z[module / 2] + 12.5 * (module % 2) as f32
}

/// The halves overlap a little.
fn hit_at(module: usize, [x, y]: [f32; 2]) -> Option<Hit> {
    let is_inside =
        RADII.contains(&x.hypot(y)) && if module.is_multiple_of(2) { x < 0.2 } else { x > -0.2 };
    is_inside.then_some(Hit { x, y, z: module_z(module), number: 0, module: module as u32, key: 0 })
}

fn fly(rng: &mut Rng, vertex: f32) -> Vec<Hit> {
    let (rapidity, phi) = (1.5 + 3.7 * rng.uniform::<f32>(), TAU * rng.uniform::<f32>());
    let momentum = (0.08
        - 0.2 * ((1.0 - rng.uniform::<f32>()) * (1.0 - rng.uniform::<f32>())).ln())
        * rapidity.cosh();
    let (is_forward, mut slopes) =
        (rng.bits().is_multiple_of(2), [phi.cos(), phi.sin()].map(|part| part / rapidity.sinh()));
    let (mut z, mut point, mut hits) = (vertex, [0.0; 2], Vec::new());
    if rng.uniform::<f32>() < DISPLACED {
        point = point.map(|_| 2.0 * rng.normal::<f32>());
    }
    for step in 0..MODULES {
        let module = if is_forward { step } else { MODULES - 1 - step };
        if (module_z(module) > vertex) != is_forward {
            continue;
        }
        (point, z) =
            ([0, 1].map(|k| point[k] + slopes[k] * (module_z(module) - z)), module_z(module));
        if let Some(hit) = hit_at(module, point.map(|part| part + RESOLUTION * rng.normal::<f32>()))
        {
            hits.extend((rng.uniform::<f32>() > LOST).then_some(hit));
            let angle = SCATTERING / momentum * if rng.uniform::<f32>() < 0.03 { 4.0 } else { 1.0 };
            slopes = slopes.map(|slope| slope + angle * rng.normal::<f32>());
        }
    }
    hits
}

/// The event, and the z of each collision. One collision leaves about 330 hits.
pub fn event(seed: u64, collisions: usize) -> (Event, Vec<f32>) {
    let (mut rng, mut hits, mut particles) = (Rng::new(seed, 0), Vec::new(), Vec::new());
    let vertices = Vec::from_iter((0..collisions).map(|_| 45.0 * rng.normal::<f32>()));
    for &vertex in &vertices {
        for _ in 0..20 + rng.bits() % 70 {
            let start = hits.len() as u32;
            hits.extend(fly(&mut rng, vertex));
            particles.push(Particle {
                is_electron: false,
                hits: Vec::from_iter(start..hits.len() as u32),
            });
        }
    }
    for _ in 0..(2.0 * NOISE * hits.len() as f32) as usize {
        let (radius, phi) = (
            RADII.start * (RADII.end / RADII.start).powf(rng.uniform()),
            TAU * rng.uniform::<f32>(),
        );
        hits.extend(hit_at(
            rng.bits() as usize % MODULES,
            [radius * phi.cos(), radius * phi.sin()],
        ));
    }
    hits.iter_mut().zip(0..).for_each(|(hit, number)| hit.number = number);
    (Event { hits, particles: Some(particles) }, vertices)
}
