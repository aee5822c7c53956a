//! The reference for `f32` is the platform's `f64`; that for `f64` has 128 bits.

use astro_float::{BigFloat, Consts, RoundingMode::ToEven};
use skel::math;

use super::*;

const BITS: usize = 128;

/// `error` gives the distance of a finite result from the truth.
fn keeps_the_bounds<T: Real>(
    all: fn((T, T)) -> [T; NAMES.len()],
    pairs: Vec<(T, T)>,
    mut error: impl FnMut(&str, (f64, f64), f64, f64) -> f64,
) {
    for pair in pairs {
        let (x, y) = (pair.0.to_f64(), pair.1.to_f64());
        for (n, (ours, expected)) in all(pair).into_iter().zip(platform(x, y)).enumerate() {
            let (name, rounded) = (NAMES[n], T::from_f64(expected));
            if !rounded.is_finite() || expected == 0.0 || rounded == T::ZERO && ours == T::ZERO {
                assert_eq!(
                    format!("{ours:?}"),
                    format!("{rounded:?}"),
                    "{name}({x:e}, {y:e})"
                );
            } else {
                let size = expected.abs().max(T::MIN_POSITIVE.to_f64());
                let power = f64::from_bits(size.to_bits() >> 52 << 52);
                let ulps =
                    error(name, (x, y), ours.to_f64(), expected) / power / T::EPSILON.to_f64();
                assert!(
                    ulps <= BOUNDS[n],
                    "{name}({x:e}, {y:e}) is off by {ulps} ulp"
                );
            }
        }
    }
}

#[test]
fn f32_keeps_the_bounds() {
    let pairs = [singles(400_000), specials()].concat();
    keeps_the_bounds(all_f32, pairs, |_, _, ours, expected| {
        (ours - expected).abs()
    });
}

#[test]
fn f64_keeps_the_bounds() {
    let mut cache = Consts::new().unwrap();
    keeps_the_bounds(
        all_f64,
        [doubles(8000), specials()].concat(),
        |name, (x, y), ours, expected| {
            // The reference has no limits at zero and infinity.
            let takes_y = ["atan2", "log", "powf", "powi", "hypot"].contains(&name);
            if x == 0.0 || !x.is_finite() || takes_y && (y == 0.0 || !y.is_finite()) {
                return (ours - expected).abs();
            }
            let error = truth(name, x, y, &mut cache).sub(&wide(ours), BITS, ToEven);
            error.abs().to_string().parse().unwrap()
        },
    );
}

/// Scaled into the normal range and back, since the conversion misreads subnormals.
fn wide(x: f64) -> BigFloat {
    let scale = if x.is_subnormal() {
        2_f64.powi(60)
    } else {
        1.0
    };
    BigFloat::from_f64(x * scale, BITS).div(&BigFloat::from_f64(scale, BITS), BITS, ToEven)
}

fn truth(name: &str, first: f64, second: f64, cache: &mut Consts) -> BigFloat {
    let (x, y, one) = (wide(first), wide(second), wide(1.0));
    // Enough to add any `f64` to 1.
    let all_bits = BITS + (-first.abs().log2()).max(0.0) as usize;
    let power = |exponent: f64, cache: &mut Consts| {
        let logarithm = x
            .abs()
            .ln(BITS, ToEven, cache)
            .mul(&wide(exponent), BITS, ToEven);
        let size = logarithm.exp(BITS, ToEven, cache);
        if first < 0.0 && exponent % 2.0 != 0.0 {
            size.neg()
        } else {
            size
        }
    };
    match name {
        "sin" => x.sin(BITS, ToEven, cache),
        "cos" => x.cos(BITS, ToEven, cache),
        "tan" => x.tan(BITS, ToEven, cache),
        "asin" => x.asin(BITS, ToEven, cache),
        "acos" => x.acos(BITS, ToEven, cache),
        "atan" => x.atan(BITS, ToEven, cache),
        "atan2" => {
            let turns = wide(if second < 0.0 { first.signum() } else { 0.0 });
            let turn = cache.pi(BITS, ToEven).mul(&turns, BITS, ToEven);
            x.div(&y, BITS, ToEven)
                .atan(BITS, ToEven, cache)
                .add(&turn, BITS, ToEven)
        }
        "sinh" => x.sinh(BITS, ToEven, cache),
        "cosh" => x.cosh(BITS, ToEven, cache),
        "tanh" => wide(first.clamp(-99.0, 99.0)).tanh(BITS, ToEven, cache),
        "asinh" => x.asinh(BITS, ToEven, cache),
        "acosh" => x.acosh(BITS, ToEven, cache),
        "atanh" => x.atanh(BITS, ToEven, cache),
        "exp" => x.exp(BITS, ToEven, cache),
        "exp2" => cache
            .ln_2(BITS, ToEven)
            .mul(&x, BITS, ToEven)
            .exp(BITS, ToEven, cache),
        "exp_m1" => wide(first.max(-99.0))
            .exp(all_bits, ToEven, cache)
            .sub(&one, BITS, ToEven),
        "ln" => x.ln(BITS, ToEven, cache),
        "ln_1p" => x.add(&one, all_bits, ToEven).ln(BITS, ToEven, cache),
        "log" => x
            .ln(BITS, ToEven, cache)
            .div(&y.ln(BITS, ToEven, cache), BITS, ToEven),
        "log2" => x
            .ln(BITS, ToEven, cache)
            .div(&cache.ln_2(BITS, ToEven), BITS, ToEven),
        "log10" => x
            .ln(BITS, ToEven, cache)
            .div(&cache.ln_10(BITS, ToEven), BITS, ToEven),
        "powf" => power(second, cache),
        "powi" => power((second as i32).into(), cache),
        "cbrt" => x.cbrt(BITS, ToEven),
        "hypot" => x
            .mul(&x, BITS, ToEven)
            .add(&y.mul(&y, BITS, ToEven), BITS, ToEven)
            .sqrt(BITS, ToEven),
        _ => unreachable!("{name} has no reference"),
    }
}

#[test]
fn whole_powers_and_their_logarithms_are_exact() {
    #[device]
    fn found<T: Real>(base: T, exponent: i32, power: T) -> [T; 4] {
        [
            base.powf(T::from_i32(exponent)),
            base.powi(exponent),
            power.log2(),
            power.log10(),
        ]
    }
    fn check<T: Real>() {
        for (base, exponent) in (2..200_i64).flat_map(|base| (1..53).map(move |n| (base, n))) {
            let fits = |power: &i64| power >> T::MANTISSA_DIGITS == 0;
            let Some(power) = base
                .checked_pow(exponent as u32)
                .filter(fits)
                .map(T::from_i64)
            else {
                continue;
            };
            let [powf, powi, log2, log10] = found(T::from_i64(base), exponent, power);
            assert_eq!([powf, powi], [power; 2], "{base}^{exponent}");
            assert!(base != 2 || log2 == T::from_i32(exponent), "log2({power})");
            assert!(
                base != 10 || log10 == T::from_i32(exponent),
                "log10({power})"
            );
        }
    }
    check::<f32>();
    check::<f64>();
}

/// The hashes are those of version 0.1.0.
#[test]
fn skel_math_keeps_its_released_bits() {
    fn hash<T: Real>(near_limit: f64) -> u64 {
        let values = (1..50_000).flat_map(|n| {
            let u = f64::from(n) * 0.618_033_988_749_895 % 2.0 - 1.0;
            let [x, angle] = [
                u * [1.0, 7.0, 120.0, 800.0, 1e-40][n as usize % 5],
                u * u * u * near_limit,
            ]
            .map(T::from_f64);
            let (sin, cos) = math::sin_cos(angle);
            let others = [
                math::exp(x),
                math::ln(x),
                math::cbrt(x),
                math::acos(x),
                math::atan2(x, angle),
            ];
            [sin, cos, math::sin(x), math::cos(x)]
                .into_iter()
                .chain(others)
        });
        values
            .filter(|value| !value.is_nan())
            .fold(0, |hash: u64, value| {
                (hash.rotate_left(5) ^ value.to_f64().to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            })
    }
    assert_eq!(
        [hash::<f32>(2_f64.powi(18)), hash::<f64>(2_f64.powi(40))],
        [0x29d4c62c4652d228, 0x18a75cd5b129553e]
    );
}

#[test]
fn an_f32_kernel_holds_no_f64() -> Result<()> {
    let source = all_f32::map(&context().vector(singles(1))).source(Dialect::OpenCl)?;
    assert_eq!(
        source.matches("f64").count(),
        1,
        "only the prelude's typedef: {source}"
    );
    Ok(())
}

#[test]
fn a_square_is_one_product() -> Result<()> {
    #[skeleton(map)]
    fn square(x: f32) -> f32 {
        x.powi(2)
    }
    let source = square::map(&context().vector(vec![1.0])).source(Dialect::Cuda)?;
    assert!(
        source.contains("x_ * x_") && !source.contains("fma("),
        "{source}"
    );
    Ok(())
}
