//! The workload of Arora and Russell (2010), for the tests and the benchmarks.

use skel::linalg::SVector;
use skel::random::Rng;
use skel_algorithms::lambert::Trip;

/// Radii up to 2, and times up to 100.
pub fn random_trip(index: u64) -> Trip<f64> {
    let mut rng = Rng::new(9, index);
    let [from, to] = [(); 2].map(|()| {
        let way = SVector::<f64, 3>::new([rng.normal(), rng.normal(), rng.normal()]);
        way * (2.0 * (1.0 - rng.uniform::<f64>()) / way.norm())
    });
    Trip { from, to, time: 100.0 * (1.0 - rng.uniform::<f64>()), mu: 1.0 }
}
