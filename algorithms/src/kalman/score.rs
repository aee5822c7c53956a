//! How well a model fits.

use skel::math;
use skel::prelude::*;

/// How well a model fits a track or a series.
///
/// See [the example](super).
#[derive(Clone, Copy, Debug, Default, PartialEq, Element)]
#[non_exhaustive]
pub struct Fit<T> {
    /// The logarithm of the density of all observed components.
    pub log_likelihood: T,
    /// The sum of the squared innovations, each over its variance.
    pub chi2: T,
    /// The number of observed components. If the prior is wide, χ² has this many degrees of freedom,
    /// less the number of states.
    pub components: usize,
}

#[skeleton(reduce, identity = Fit::default())]
pub fn join<T: Real>(a: Fit<T>, b: Fit<T>) -> Fit<T> {
    Fit {
        log_likelihood: a.log_likelihood + b.log_likelihood,
        chi2: a.chi2 + b.chi2,
        components: a.components + b.components,
    }
}

/// A fit so far. Each sum has Kahan's correction beside it, for long series in `f32`.
#[derive(Clone, Copy, Element)]
pub struct Score<T> {
    chi2: [T; 2],
    logarithms: [T; 2],
    /// The variances whose logarithm is still to be taken.
    product: T,
    components: usize,
}

#[device]
fn accumulate<T: Real>([sum, lost]: [T; 2], term: T) -> [T; 2] {
    let next = sum + (term + lost);
    [next, (term + lost) - (next - sum)]
}

#[device]
impl<T: Real> Score<T> {
    pub fn new() -> Self {
        Score { chi2: [T::ZERO; 2], logarithms: [T::ZERO; 2], product: T::ONE, components: 0 }
    }

    pub fn add(&mut self, chi2: T, variance: T) {
        let product = self.product * variance;
        if product.is_finite() && product >= T::MIN_POSITIVE {
            self.product = product;
        } else {
            (self.logarithms, self.product) =
                (accumulate(self.logarithms, math::ln(self.product)), variance);
        }
        self.chi2 = accumulate(self.chi2, chi2);
        self.components += 1;
    }

    pub fn fit(&self) -> Fit<T> {
        let constant = T::from_usize(self.components) * math::ln(T::TAU);
        let twice = self.chi2[0] + self.logarithms[0] + math::ln(self.product) + constant;
        Fit {
            log_likelihood: T::ZERO - twice / T::from_f32(2.0),
            chi2: self.chi2[0],
            components: self.components,
        }
    }
}
