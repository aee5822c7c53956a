//! `skel::math` keeps its error bounds, and gives the host's bits on every device.
//!
//! The reference for `f32` is the platform's `f64`; that for `f64` has 128 bits.

mod harness;

use astro_float::{BigFloat, Consts, RoundingMode::ToEven};
use harness::{assert_same, context, is_simulated, random_bits, random_floats};
use skel::prelude::*;
use skel::{Result, math};

const NAMES: [&str; 7] = ["sin", "cos", "exp", "ln", "cbrt", "acos", "atan2"];
const BOUNDS: [f64; 7] = [2.0, 2.0, 1.5, 1.5, 1.0, 2.0, 2.0];

#[skeleton(map)]
fn all<T: Real>((y, x): (T, T)) -> [T; 7] {
    let (sin, cos) = (math::sin(y), math::cos(y));
    [
        sin,
        cos,
        math::exp(y),
        math::ln(y),
        math::cbrt(y),
        math::acos(y),
        math::atan2(y, x),
    ]
}

fn platform(y: f64, x: f64) -> [f64; 7] {
    [
        y.sin(),
        y.cos(),
        y.exp(),
        y.ln(),
        y.cbrt(),
        y.acos(),
        y.atan2(x),
    ]
}

/// Pairs of every size, with many where the functions change method or lose digits.
fn samples<T: Real>(count: usize, any: fn(u64) -> T, sine_limit: f64) -> Vec<(T, T)> {
    let uniform = |seed| random_floats(seed).map(|x| 2.0 * x - 1.0);
    let zeros = |u: f64| (u.powi(5) * sine_limit * 0.6).round() * std::f64::consts::FRAC_PI_2;
    let pairs = uniform(1)
        .zip(uniform(2))
        .zip(random_bits(3).zip(random_bits(4)));
    let samples = pairs.enumerate().map(|(n, ((u, v), (a, b)))| {
        let y = [
            u,
            4.0 * u,
            100.0 * u,
            750.0 * u,
            u * sine_limit,
            zeros(u),
            1.0 + u.powi(9),
        ];
        y.get(n % 8)
            .map_or((any(a), any(b)), |&y| (T::from_f64(y), T::from_f64(v)))
    });
    samples.take(count).collect()
}

fn singles(count: usize) -> Vec<(f32, f32)> {
    samples(count, |bits| f32::from_bits(bits as u32), 2_f64.powi(18))
}

fn doubles(count: usize) -> Vec<(f64, f64)> {
    samples(count, f64::from_bits, 2_f64.powi(40))
}

fn agrees_with_the_host<T: Real>(mut pairs: Vec<(T, T)>) -> Result<()> {
    pairs.extend(specials::<T>());
    let expected: Vec<_> = pairs.iter().map(|&pair| all(pair)).collect();
    assert_same(&all::map(&context().vector(pairs)).to_vec()?, &expected);
    Ok(())
}

fn specials<T: Real>() -> Vec<(T, T)> {
    let values = [T::ZERO, T::ONE, T::INFINITY, T::NAN]
        .map(|x| [x, -x])
        .concat();
    values
        .iter()
        .flat_map(|&y| values.iter().map(move |&x| (y, x)))
        .collect()
}

#[test]
fn a_device_agrees_with_the_host() -> Result<()> {
    let count = if is_simulated() { 200 } else { 20_000 };
    agrees_with_the_host(singles(count))?;
    agrees_with_the_host(doubles(count))
}

mod once {
    use super::*;

    /// `error` gives the distance of a finite result from the truth.
    fn keeps_the_bounds<T: Real>(
        pairs: Vec<(T, T)>,
        sine_limit: f64,
        mut error: impl FnMut(usize, f64, f64, f64) -> f64,
    ) {
        for (y, x) in pairs {
            let expected = platform(y.to_f64(), x.to_f64());
            for (n, ours) in all((y, x)).into_iter().enumerate() {
                let rounded = T::from_f64(expected[n]);
                if n < 2 && y.abs().to_f64() > sine_limit {
                    assert!(ours.is_nan());
                } else if !rounded.is_finite() || rounded == T::ZERO || y.is_nan() {
                    assert_eq!(
                        format!("{ours:?}"),
                        format!("{rounded:?}"),
                        "{}({y:e}, {x:e})",
                        NAMES[n]
                    );
                } else {
                    let size = expected[n].abs().max(T::MIN_POSITIVE.to_f64());
                    let power = f64::from_bits(size.to_bits() >> 52 << 52);
                    let ulps = error(n, y.to_f64(), x.to_f64(), ours.to_f64())
                        / power
                        / T::EPSILON.to_f64();
                    assert!(
                        ulps <= BOUNDS[n],
                        "{}({y:e}, {x:e}) is off by {ulps} ulp",
                        NAMES[n]
                    );
                }
            }
        }
    }

    #[test]
    fn f32_keeps_the_bounds() {
        let pairs = [singles(400_000), specials()].concat();
        keeps_the_bounds(pairs, 2_f64.powi(18), |n, y, x, ours| {
            (ours - platform(y, x)[n]).abs()
        });
    }

    #[test]
    fn f64_keeps_the_bounds() {
        let (mut cache, bits) = (Consts::new().unwrap(), 128);
        // Scaled into the normal range and back, since the conversion misreads subnormals.
        let wide = |x: f64| match x.is_subnormal() {
            true => BigFloat::from_f64(x * 2_f64.powi(60), bits).div(
                &BigFloat::from_f64(2_f64.powi(60), bits),
                bits,
                ToEven,
            ),
            false => BigFloat::from_f64(x, bits),
        };
        keeps_the_bounds(doubles(8000), 2_f64.powi(40), |n, y, x, ours| {
            let (sign, y) = (y.signum(), wide(y));
            let truth = match n {
                0 => y.sin(bits, ToEven, &mut cache),
                1 => y.cos(bits, ToEven, &mut cache),
                2 => y.exp(bits, ToEven, &mut cache),
                3 => y.ln(bits, ToEven, &mut cache),
                4 => y.cbrt(bits, ToEven),
                5 => y.acos(bits, ToEven, &mut cache),
                _ => {
                    let turn = cache.pi(bits, ToEven).mul(
                        &wide(if x < 0.0 { sign } else { 0.0 }),
                        bits,
                        ToEven,
                    );
                    y.div(&wide(x), bits, ToEven)
                        .atan(bits, ToEven, &mut cache)
                        .add(&turn, bits, ToEven)
                }
            };
            truth
                .sub(&wide(ours), bits, ToEven)
                .abs()
                .to_string()
                .parse()
                .unwrap()
        });
    }

    #[test]
    fn f64_treats_special_values_as_the_platform_does() {
        keeps_the_bounds(specials::<f64>(), f64::MAX, |n, y, x, ours| {
            (ours - platform(y, x)[n]).abs()
        });
    }

    #[test]
    fn an_f32_kernel_holds_no_f64() -> Result<()> {
        let source = all::map(&context().vector(singles(1))).source(skel::Dialect::OpenCl)?;
        assert_eq!(
            source.matches("f64").count(),
            1,
            "only the prelude's typedef: {source}"
        );
        Ok(())
    }
}
