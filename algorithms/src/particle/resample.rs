//! Draws ancestors. The weights are summed as integers: a scan of floats would round away the small
//! ones, and need not rise.

use skel::prelude::*;
use skel::random::Rng;

use super::metropolis;
use super::weights::{peak, relative};
use crate::{Input, Result};

/// The ancestors that one thread finds.
const BLOCK: usize = 1024;
/// A block searches for each ancestor instead of walking past more particles than this.
const LONGEST_WALK: usize = 16 * BLOCK;

/// How to draw as many ancestors as there are particles.
///
/// See [the example](resample()).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resampler {
    /// Each by itself.
    Multinomial,
    /// One from each of equal strata of the total weight, in rising order.
    Stratified,
    /// As `Stratified`, at the same place in each stratum. It adds the least noise.
    #[default]
    Systematic,
    /// Each by a Markov chain, of as many steps as [`metropolis_steps`](super::metropolis_steps)
    /// gives for a tolerance of a hundredth of the largest weight. It is biased within that.
    Metropolis,
    /// The same, with this many steps.
    MetropolisSteps(usize),
}

/// The upper half of the 128-bit product.
#[device]
pub fn high_product(a: u64, b: u64) -> u64 {
    let ([a0, a1], [b0, b1]) = ([a & 0xffff_ffff, a >> 32], [b & 0xffff_ffff, b >> 32]);
    let first = a1 * b0 + ((a0 * b0) >> 32);
    let second = a0 * b1 + (first & 0xffff_ffff);
    a1 * b1 + (first >> 32) + (second >> 32)
}

/// A weight from 0 to 1, with this many binary places. A CPU would not vectorise a cast.
#[skeleton(map)]
fn fixed_point<T: Real>(weight: T, places: u32) -> u64 {
    let (digits, halvings) = if const { size_of::<T>() == 4 } {
        let bits = weight.to_f32().to_bits();
        (u64::from(bits) << 40, 127 - (bits >> 23))
    } else {
        let bits = weight.to_f64().to_bits();
        (bits << 11, 1023 - (bits >> 52) as u32)
    };
    (digits | 1 << 63).checked_shr(63 - places + halvings).unwrap_or(0)
}

#[skeleton(scan, identity = 0)]
fn add(a: u64, b: u64) -> u64 {
    a + b
}

#[skeleton(map)]
fn draw_below(index: usize, total: u64, seed: u64) -> u64 {
    high_product(Rng::new(seed, index as u64).bits(), total)
}

/// Equal shares of the total weight, with one point in each.
#[derive(Clone, Copy, Element)]
struct Strata<const IS_SYSTEMATIC: bool> {
    count: usize,
    total: u64,
    /// With these, a sum of weights becomes a number of strata, with this many binary places.
    shift: u32,
    scale: u64,
    places: u32,
    seed: u64,
    /// Where the point is, if it is the same in all.
    point: u64,
}

impl<const IS_SYSTEMATIC: bool> Strata<IS_SYSTEMATIC> {
    fn new(count: usize, total: u64, seed: u64) -> Self {
        let (shift, places) = (total.leading_zeros(), count.leading_zeros() - 1);
        let scale = (((count as u128) << (64 + places)) / u128::from(total << shift)) as u64;
        Strata { count, total, shift, scale, places, seed, point: Rng::new(seed, 0).bits() }
    }
}

#[device]
impl<const IS_SYSTEMATIC: bool> Strata<IS_SYSTEMATIC> {
    /// How many points lie below a sum of weights.
    fn points_below(&self, sum: u64) -> usize {
        let position = high_product(sum << self.shift, self.scale);
        let stratum = position >> self.places;
        let point = if IS_SYSTEMATIC { self.point } else { Rng::new(self.seed, stratum).bits() };
        let passed = stratum as usize + usize::from(point < position << (64 - self.places));
        if sum == self.total { self.count } else { passed }
    }

    fn ancestor(&self, point: usize, sums: &[u64]) -> usize {
        sums.partition_point(|&sum| self.points_below(sum) <= point)
    }
}

#[skeleton(map)]
fn block_start<const IS_SYSTEMATIC: bool>(
    block: usize,
    strata: Strata<IS_SYSTEMATIC>,
    sums: &[u64],
) -> usize {
    strata.ancestor((block * BLOCK).min(strata.count - 1), sums)
}

#[skeleton(map)]
fn block_len(block: usize, len: usize) -> usize {
    (len - block * BLOCK).min(BLOCK)
}

/// Each particle marks where its offspring end, and the marks are carried forwards. A merge would
/// branch on every weight.
#[skeleton(segments)]
fn fill_block<const IS_SYSTEMATIC: bool>(
    ancestors: &mut [usize],
    block: usize,
    first: usize,
    last: usize,
    strata: Strata<IS_SYSTEMATIC>,
    sums: &[u64],
) {
    let (start, sums) = (block * BLOCK, &sums[first..last]);
    if sums.len() > LONGEST_WALK {
        for (offset, ancestor) in ancestors.iter_mut().enumerate() {
            *ancestor = first + strata.ancestor(start + offset, sums);
        }
        return;
    }
    for (offset, &sum) in sums.iter().enumerate() {
        if let Some(mark) = ancestors.get_mut(strata.points_below(sum) - start) {
            *mark = offset + 1;
        }
    }
    let mut passed = 0;
    for ancestor in ancestors {
        passed = passed.max(*ancestor);
        *ancestor = first + passed;
    }
}

fn by_strata<const IS_SYSTEMATIC: bool>(
    sums: &Vector<u64>,
    total: u64,
    seed: u64,
) -> skel::Result<Vector<usize>> {
    let (context, len) = (sums.context(), sums.len());
    let (strata, blocks) = (Strata::<IS_SYSTEMATIC>::new(len, total, seed), len.div_ceil(BLOCK));
    let starts = block_start::map(context.indices(blocks + 1), strata, sums).eval()?;
    let (numbers, zeros) = (context.indices(blocks), context.vector_filled(len, 0_usize)?);
    let mut ancestors = zeros.into_ragged(block_len::map(numbers.clone(), len))?;
    let (firsts, lasts) = (starts.view(..blocks)?, starts.view(1..)?);
    fill_block::segments(&mut ancestors, numbers, firsts, lasts, strata, sums)?;
    Ok(ancestors.into_values())
}

/// For each new particle, the index of the one that it is a copy of.
///
/// ```
/// use skel_algorithms::particle::{Resampler, resample};
///
/// let log_weights = [0.25, 0.0, 0.75, 0.0].map(f64::ln);
/// let ancestors = resample(&skel::Context::new()?, log_weights, Resampler::Systematic, 7)?;
/// assert_eq!(ancestors, [0, 2, 2, 2]);
/// # skel_algorithms::Result::Ok(())
/// ```
///
/// # Errors
///
/// If there are no weights, all are zero, or one is NaN or infinite; and for more than 2^38
/// Metropolis steps in all.
pub fn resample<T: Real, I: Input<T>>(
    context: &Context,
    log_weights: I,
    resampler: Resampler,
    seed: u64,
) -> Result<I::Output<usize>> {
    let log_weights = &*log_weights.hold(context);
    let (peak, len) = (peak(log_weights)?, log_weights.len());
    let scanned = || {
        let places = len.leading_zeros() - 1;
        let sums = add::scan(fixed_point::map(relative::map(log_weights, peak), places))?;
        sums.get(len - 1).map(|total| (sums, total))
    };
    I::output(match resampler {
        Resampler::Multinomial => {
            let (sums, total) = scanned()?;
            sums.upper_bounds(draw_below::map(context.indices(len), total, seed)).eval()?
        }
        Resampler::Stratified => {
            scanned().and_then(|(sums, total)| by_strata::<false>(&sums, total, seed))?
        }
        Resampler::Systematic => {
            scanned().and_then(|(sums, total)| by_strata::<true>(&sums, total, seed))?
        }
        Resampler::Metropolis => metropolis::ancestors(log_weights, peak, None, seed)?,
        Resampler::MetropolisSteps(steps) => {
            metropolis::ancestors(log_weights, peak, Some(steps), seed)?
        }
    })
}
