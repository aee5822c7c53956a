//! What only optimised code finishes in time: `cargo test -p skel-long --test long`.

#[rustfmt::skip]
#[path = "../../algorithms/examples/photon_pairs/search.rs"]
mod search;

use skel::prelude::*;
use skel::random::Rng;
use skel_algorithms::particle::Resampler::*;
use skel_algorithms::particle::resample;

#[skeleton(reduce, identity = 0, commutative)]
fn add(a: usize, b: usize) -> usize {
    a + b
}

#[test]
fn a_reduce_over_more_than_two_to_the_32_indices_is_exact() -> skel::Result<()> {
    let len: u128 = (1 << 32) + 12_345;
    assert_eq!(
        add::reduce(Context::new()?.indices(len as usize))? as u128,
        len * (len - 1) / 2
    );
    Ok(())
}

/// Of this process, in kB.
fn peak_memory() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

/// The tests that take much memory take turns.
static MEMORY: std::sync::Mutex<()> = std::sync::Mutex::new(());

#[skeleton(filter)]
fn is_not_a_seventh(index: usize) -> bool {
    !index.is_multiple_of(7)
}

/// The CPU holds on to a gibibyte of what it counts, and computes the rest again.
#[test]
fn a_filter_keeps_more_than_a_gibibyte() -> skel::Result<()> {
    let (len, _alone) = (7 * 23_000_000, MEMORY.lock());
    let kept = is_not_a_seventh::filter(Context::new()?.indices(len))?;
    assert_eq!(kept.len(), len / 7 * 6);
    let mut kept = kept.as_slice()?.iter().enumerate();
    assert!(kept.all(|(place, &index)| index == place + place / 6 + 1));
    Ok(())
}

/// Two photons fly against all the others.
#[test]
#[cfg(target_os = "linux")]
fn five_billion_pairs_take_no_memory() -> skel::Result<()> {
    let mut photons = vec![[1.0, 0.0, 0.0, 1.0]; 100_000];
    (photons[70_000], photons[99_999]) = ([1.0, 0.0, 0.0, -1.0], [1.0, 0.0, 0.0, -1.0]);
    let (ctx, window) = (Context::new()?, search::Window(3.0, 5.0));
    search::search(&ctx.ragged_from_segments([&photons[..1000]]), window)?;
    let _alone = MEMORY.lock();
    // This resets the peak.
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let before = peak_memory();
    let found = search::search(&ctx.ragged_from_segments([photons]), window)?
        .into_values()
        .into_vec()?;
    assert!(peak_memory() - before < 200_000);
    assert_eq!(
        (found.len(), found[found.len() - 1].photons),
        (2 * 99_998, [99_998, 99_999])
    );
    Ok(())
}

/// A sum in `f32` would lose the light particles, and most of all the late ones. All devices draw
/// alike, so the statistics need only one.
#[test]
fn single_precision_resamples_2_24_particles_without_bias() -> skel_algorithms::Result<()> {
    const LEN: usize = 1 << 24;
    let _alone = MEMORY.lock();
    let (mut rng, logs) = (Rng::new(2, 0), [0.0_f32, -0.3, -1.0, -2.5]);
    let kinds = Vec::from_iter((0..LEN).map(|_| (rng.bits() % 4) as u8));
    let (group, mut means) = (
        |index: usize| 4 * (8 * index / LEN) + usize::from(kinds[index]),
        [0.0; 32],
    );
    let log_weights = Vec::from_iter(kinds.iter().map(|&kind| logs[usize::from(kind)]));
    (0..LEN).for_each(|index| means[group(index)] += f64::from(log_weights[index]).exp());
    let means = means.map(|weight| weight * LEN as f64 / means.iter().sum::<f64>());
    for resampler in [Multinomial, Stratified, Systematic, Metropolis] {
        let mut totals = [0.0; 32];
        resample(&Context::new()?, &log_weights, resampler, 8)?
            .into_iter()
            .for_each(|index| totals[group(index)] += 1.0);
        for (total, mean) in totals.into_iter().zip(means) {
            let bias = if resampler == Metropolis {
                0.01 * mean
            } else {
                0.0
            };
            assert!(
                (total - mean).abs() < 4.0 * mean.sqrt() + bias,
                "{resampler:?}: {total}, {mean}"
            );
        }
    }
    Ok(())
}
