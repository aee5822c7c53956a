//! Eight programs, written with no thought for vectors. Each body is compiled twice: in `ours` with
//! skel's attribute, and in `plain` without, where it has the standard library's math.

use skel::prelude::*;

#[derive(Clone, Copy, Element)]
pub struct Contract {
    pub spot: f32,
    pub strike: f32,
    pub years: f32,
}

#[derive(Clone, Copy, Element)]
pub struct Point {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

pub const TREE_STEPS: usize = 128;
pub const PIXELS: usize = 1024;
pub const VOXELS: usize = 64;
pub const RAYS: usize = 384;

macro_rules! twice {
    ($(#[$mark:meta] $function:item)*) => {
        pub mod ours {
            use super::*;
            $(#[$mark] $function)*
        }
        pub mod plain {
            use super::*;
            $($function)*
        }
    };
}

twice! {
    #[skeleton(map)]
    pub fn try_rate(number: usize, samples: &[(f32, f32)]) -> (f32, f32) {
        let (rate, mut chi2) = (number as f32 * 1e-6, 0.0);
        for &(time, count) in samples {
            let model = 1000.0 * (-rate * time).exp();
            chi2 += (count - model) * (count - model) / model;
        }
        (chi2, rate)
    }

    #[skeleton(reduce, identity = (f32::INFINITY, 0.0))]
    pub fn better(a: (f32, f32), b: (f32, f32)) -> (f32, f32) {
        if b.0 < a.0 { b } else { a }
    }

    #[skeleton(map)]
    pub fn escape_time(pixel: usize) -> u32 {
        let real = (pixel % PIXELS) as f32 / PIXELS as f32 * 3.0 - 2.0;
        let imaginary = (pixel / PIXELS) as f32 / PIXELS as f32 * 3.0 - 1.5;
        let (mut x, mut y, mut count) = (0.0, 0.0, 0);
        while count < 256 && x * x + y * y <= 4.0 {
            (x, y) = (x * x - y * y + real, 2.0 * x * y + imaginary);
            count += 1;
        }
        count
    }

    #[skeleton(zip)]
    pub fn eccentric_anomaly(mean: f64, eccentricity: f64) -> f64 {
        let mut anomaly = if eccentricity < 0.8 { mean } else { std::f64::consts::PI };
        for _ in 0..50 {
            let step = (anomaly - eccentricity * anomaly.sin() - mean) / (1.0 - eccentricity * anomaly.cos());
            anomaly -= step;
            if step.abs() < 1e-12 {
                break;
            }
        }
        anomaly
    }

    #[skeleton(map)]
    pub fn american_put(contract: Contract, rate: f32, volatility: f32) -> f32 {
        let step = contract.years / TREE_STEPS as f32;
        let up = (volatility * step.sqrt()).exp();
        let discount = (-rate * step).exp();
        let rises = (1.0 / discount - 1.0 / up) / (up - 1.0 / up);
        let mut values = [0.0; TREE_STEPS + 1];
        for (ups, value) in values.iter_mut().enumerate() {
            let price = contract.spot * up.powf(2.0 * ups as f32 - TREE_STEPS as f32);
            *value = (contract.strike - price).max(0.0);
        }
        for level in (0..TREE_STEPS).rev() {
            let mut price = contract.spot * up.powf(-(level as f32));
            for ups in 0..=level {
                let held = discount * (rises * values[ups + 1] + (1.0 - rises) * values[ups]);
                values[ups] = held.max(contract.strike - price);
                price *= up * up;
            }
        }
        values[0]
    }

    #[skeleton(map)]
    pub fn force_on(atom: Point, atoms: &[Point], cut_off: f32) -> Point {
        let mut force = Point { x: 0.0, y: 0.0, z: 0.0 };
        for other in atoms {
            let (dx, dy, dz) = (atom.x - other.x, atom.y - other.y, atom.z - other.z);
            let square = dx * dx + dy * dy + dz * dz;
            if square == 0.0 || square > cut_off * cut_off {
                continue;
            }
            let sixth = 1.0 / (square * square * square);
            let strength = 24.0 * sixth * (2.0 * sixth - 1.0) / square;
            force.x += strength * dx;
            force.y += strength * dy;
            force.z += strength * dz;
        }
        force
    }

    #[device]
    fn density_at(volume: &[f32], x: f32, y: f32, z: f32) -> Option<f32> {
        if x.abs() >= 1.0 || y.abs() >= 1.0 || z.abs() >= 1.0 {
            return None;
        }
        let voxel = |along: f32| ((along + 1.0) * 0.5 * (VOXELS - 1) as f32) as usize;
        Some(volume[(voxel(z) * VOXELS + voxel(y)) * VOXELS + voxel(x)])
    }

    #[skeleton(map)]
    pub fn brightness(ray: usize, volume: &[f32]) -> f32 {
        let u = (ray % RAYS) as f32 / RAYS as f32 - 0.5;
        let v = (ray / RAYS) as f32 / RAYS as f32 - 0.5;
        let length = (u * u + v * v + 1.0).sqrt();
        let (mut distance, mut light, mut clearness) = (1.0, 0.0, 1.0);
        while distance < 4.0 {
            let (x, y, z) = (distance * u / length, distance * v / length, distance / length - 2.5);
            if let Some(density) = density_at(volume, x, y, z) {
                let opacity = 1.0 - (-0.02 * density).exp();
                light += clearness * opacity * (0.6 + 0.4 * y);
                clearness *= 1.0 - opacity;
                if clearness < 0.01 {
                    break;
                }
            }
            distance += 0.02;
        }
        light
    }

    #[skeleton(map)]
    pub fn interpolate(x: f64, xs: &[f64], ys: &[f64]) -> f64 {
        let (mut low, mut high) = (0, xs.len() - 1);
        while high - low > 1 {
            let middle = (low + high) / 2;
            if xs[middle] <= x {
                low = middle;
            } else {
                high = middle;
            }
        }
        let share = (x - xs[low]) / (xs[high] - xs[low]);
        ys[low] + share * (ys[high] - ys[low])
    }

    #[device]
    fn van_der_pol([x, v]: [f64; 2], damping: f64) -> [f64; 2] {
        [v, damping * (1.0 - x * x) * v - x]
    }

    #[skeleton(map)]
    pub fn oscillate(damping: f64, end: f64) -> f64 {
        // Bogacki and Shampine's pair, of orders 3 and 2.
        let (mut state, mut time, mut step) = ([2.0, 0.0], 0.0, 0.01_f64);
        while time < end {
            step = step.min(end - time);
            let k1 = van_der_pol(state, damping);
            let k2 = van_der_pol([0, 1].map(|i| state[i] + 0.5 * step * k1[i]), damping);
            let k3 = van_der_pol([0, 1].map(|i| state[i] + 0.75 * step * k2[i]), damping);
            let next = [0, 1].map(|i| state[i] + step * (2.0 * k1[i] + 3.0 * k2[i] + 4.0 * k3[i]) / 9.0);
            let k4 = van_der_pol(next, damping);
            let mut error = 0.0_f64;
            for i in 0..2 {
                let gap = step * (-5.0 * k1[i] + 6.0 * k2[i] + 8.0 * k3[i] - 9.0 * k4[i]) / 72.0;
                error = error.max(gap.abs() / (1e-6 * (1.0 + next[i].abs())));
            }
            if error <= 1.0 {
                state = next;
                time += step;
            }
            step *= (0.9 * error.powf(-1.0 / 3.0)).clamp(0.2, 5.0);
        }
        state[0]
    }
}
