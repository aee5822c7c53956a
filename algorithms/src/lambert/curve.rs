//! The time of flight as a function of Lancaster and Blanchard's x, and its roots.
//!
//! The starting values and Householder's steps are those of Izzo, "Revisiting Lambert's problem"
//! (2015). Here a root is checked, and found within a bracket where three steps are not enough.

use skel::math;
use skel::prelude::*;

/// Bisection alone needs fewer to reach any root.
const MOST_STEPS: u32 = 300;

/// An ellipse has −1 < x < 1, and a hyperbola x > 1.
#[derive(Clone, Copy, Element)]
pub struct Curve<T> {
    pub lambda: T,
    /// 1 − λ², with all its digits.
    pub gap: T,
    /// The time to be met.
    pub time: T,
    /// π for each full revolution.
    pub turns: T,
    /// Whether the root is beyond the minimum, where the time rises with x.
    pub rises: bool,
}

#[device]
fn by_precision<T: Real>(single: f32, double: f32) -> T {
    T::from_f32(if const { size_of::<T>() == 4 } { single } else { double })
}

/// Battin's hypergeometric function F(3, 1; 5/2; s), for a small s.
#[device]
fn series<T: Real>(s: T) -> T {
    let term = const {
        let (mut terms, mut n) = ([1.0_f64; 10], 1);
        while n < terms.len() {
            terms[n] = terms[n - 1] * (n as f64 + 2.0) / (n as f64 + 1.5);
            n += 1;
        }
        terms
    };
    let pair = |low: f64, high: f64| s.mul_add(T::from_f64(high), T::from_f64(low));
    let (square, fourth) = (s * s, s * s * (s * s));
    let low = square.mul_add(pair(term[2], term[3]), pair(term[0], term[1]));
    let high = square.mul_add(pair(term[6], term[7]), pair(term[4], term[5]));
    fourth.mul_add(fourth.mul_add(pair(term[8], term[9]), high), low)
}

#[device]
impl<T: Real> Curve<T> {
    /// y, and then y − λx and y + λx, whose product is 1 − λ².
    pub fn sides(&self, x: T) -> (T, T, T) {
        let product = self.lambda * x;
        let y = product.mul_add(product, self.gap).sqrt();
        let (large, is_alike) = (y + product.abs(), product > T::ZERO);
        let small = self.gap / large;
        (y, if is_alike { small } else { large }, if is_alike { large } else { small })
    }

    /// The time and its first three derivatives.
    fn at(&self, x: T) -> [T; 4] {
        let (lambda, gap, (y, eta, _)) = (self.lambda, self.gap, self.sides(x));
        let [two, three] = [T::from_f32(2.0), T::from_f32(3.0)];
        let e = (T::ONE - x) * (T::ONE + x);
        let (root, inverse, over_y) = (e.abs().sqrt(), T::ONE / e, T::ONE / y);
        let (sin, cos) = (eta * root, x.mul_add(eta, lambda));
        let (angle, area) = (math::atan2(sin, cos), math::ln(sin + (sin * sin + T::ONE).sqrt()));
        let psi = if e > T::ZERO { angle } else { area };
        let over_root = root * inverse.abs();
        let closed = psi.mul_add(over_root, lambda.mul_add(eta, -gap * x)) * inverse;
        let s = T::from_f32(0.5) * (T::ONE - cos);
        let small = eta * (T::from_f64(2.0 / 3.0) * eta * eta).mul_add(series(s), two * lambda);
        let direct = if s.abs() < by_precision(0.15, 0.02) { small } else { closed };
        let has_turns = self.turns > T::ZERO;
        let time = direct + if has_turns { self.turns * over_root * inverse } else { T::ZERO };

        let (ratio, cube) = (lambda * over_y, lambda * lambda * lambda);
        let bend = two * gap * ratio * ratio * ratio;
        let first = (three * time).mul_add(x, two * (cube * x * over_y - T::ONE)) * inverse;
        let second = (T::from_f32(5.0) * x).mul_add(first, three.mul_add(time, bend)) * inverse;
        let twist = T::from_f32(8.0).mul_add(first, -three * bend * ratio * ratio * x);
        let third = (T::from_f32(7.0) * x).mul_add(second, twist) * inverse;

        // At the parabola, those are 0 / 0.
        let fifth = cube * lambda * lambda;
        let slope = T::from_f32(0.4) * (fifth - T::ONE);
        let curvature = T::from_f64(6.0 / 7.0) * gap * fifth - T::from_f64(8.0 / 7.0) * slope;
        let is_near = !has_turns & ((x - T::ONE).abs() < by_precision(0.03, 2e-4));
        [
            time,
            if is_near { curvature.mul_add(x - T::ONE, slope) } else { first },
            if is_near { curvature } else { second },
            if is_near { T::ZERO } else { third },
        ]
    }

    fn start(&self) -> T {
        let (lambda, time, has_turns) = (self.lambda, self.time, self.turns > T::ZERO);
        let (cube, two_thirds) = (lambda * lambda * lambda, T::from_f64(2.0 / 3.0));
        let at_zero = lambda.mul_add(self.gap.sqrt(), math::acos(lambda));
        let parabolic = two_thirds * (T::ONE - cube);
        let eighth = T::from_f32(0.125) * if self.rises { self.turns } else { self.turns + T::PI };
        let between = T::LN_2 / math::ln(at_zero / parabolic);
        let exponent = if has_turns | (time >= at_zero) { two_thirds } else { between };
        let power = math::exp(exponent * math::ln(if has_turns { eighth } else { at_zero } / time));
        let slope = T::from_f32(0.4) * (T::ONE - cube * lambda * lambda);
        let hyperbolic = T::ONE + parabolic * (parabolic - time) / (time * slope);
        let direct = if time < parabolic { hyperbolic } else { power - T::ONE };
        let side = (power - T::ONE) / (power + T::ONE);
        let turning = if self.rises { -side } else { side };
        if has_turns { turning } else { direct }
    }

    /// The next x, whether that is the root, and whether the time at this x is too long.
    fn step(&self, x: T) -> (T, bool, bool) {
        let [time, first, second, third] = self.at(x);
        let inverse = T::ONE / first;
        let newton = (self.time - time) * inverse;
        let (a, b) = (newton * second * inverse, newton * newton * third * inverse);
        let step = newton * T::from_f32(0.5).mul_add(a, T::ONE)
            / T::from_f64(1.0 / 6.0).mul_add(b, T::ONE + a);
        // The curve changes over the distance to a pole, or to its corner at a short chord.
        let pole = if self.turns > T::ZERO { T::ONE - x.abs() } else { T::ONE + x };
        let (corner, small) = (x.abs() + self.gap, by_precision::<T>(2e-3, 2e-5));
        let is_close = (newton.abs() < small * pole) & (newton.abs() < small * corner);
        let is_root = is_close & (a.abs() < small) & ((first > T::ZERO) == self.rises);
        (x + step, is_root, time > self.time)
    }

    /// Written out, since a loop would keep the caller's from being vectorised.
    pub fn quick_root(&self) -> (T, bool) {
        let (x, is_root, _) = self.step(self.step(self.step(self.start()).0).0);
        (x, is_root)
    }

    /// No revolution is shorter than that of the orbit of least energy.
    pub fn is_far_too_short(&self) -> bool {
        self.time < self.turns
    }

    /// Where a curve with full revolutions has its least time, and that time.
    pub fn minimum(&self) -> (T, T) {
        let (mut low, mut high, mut x, mut least) = (-T::ONE, T::ONE, T::ZERO, T::ZERO);
        for number in 0..MOST_STEPS {
            let [time, first, second, _] = self.at(x);
            least = time;
            (low, high) = if first > T::ZERO { (low, x) } else { (x, high) };
            let (step, middle) = (first / second, T::from_f32(0.5) * (low + high));
            if (step * first).abs() < T::EPSILON || middle <= low || middle >= high {
                break;
            }
            x = if is_useful(x - step, low, high, number) { x - step } else { middle };
        }
        (x, least)
    }

    /// The root, unless there is too little time for the revolutions.
    pub fn bracketed_root(&self) -> Option<T> {
        let (mut low, mut high) = (-T::ONE, T::INFINITY);
        if self.turns > T::ZERO {
            let (place, least) = self.minimum();
            if self.time < least {
                return None;
            }
            (low, high) = if self.rises { (place, T::ONE) } else { (low, place) };
        }
        let (mut x, mut next) = (T::NAN, self.start());
        for number in 0..MOST_STEPS {
            let beyond = T::from_f32(4.0) * (low.abs() + T::ONE);
            let middle = if high.is_finite() { T::from_f32(0.5) * (low + high) } else { beyond };
            if middle <= low || middle >= high {
                return Some(x);
            }
            x = if is_useful(next, low, high, number) { next } else { middle };
            let (found, is_root, is_long) = self.step(x);
            if is_root {
                return Some(found);
            }
            (low, high) = if is_long == self.rises { (low, x) } else { (x, high) };
            next = found;
        }
        Some(if high.is_finite() { x } else { T::NAN })
    }
}

/// Late in a search, every other step bisects.
#[device]
fn is_useful<T: Real>(x: T, low: T, high: T, number: u32) -> bool {
    x > low && x < high && (number < 8 || number.is_multiple_of(2))
}
