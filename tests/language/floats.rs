use std::cmp::Ordering;
use std::num::FpCategory;

use skel::prelude::*;

macro_rules! floats {
    ($($ty:ident $bits:ident),*) => {$(
        #[test]
        fn $ty() {
            type F = core::primitive::$ty;
            type Casts = (i8, u8, i16, u16, i32, u32, i64, u64, usize, core::primitive::f32, core::primitive::f64);
            type Orders = (Option<Ordering>, Ordering, FpCategory);

            #[skeleton(map)]
            fn all((a, b): (F, F)) -> ([F; 28], [bool; 13], Casts, Orders, $bits) {
                // Rust leaves open the sign of a NaN, and which of two zeros is the least.
                let (x, y) = (if a.is_nan() { 1.0 } else { a }, if b.is_nan() { F::NAN } else { b });
                (
                    [
                        a + b, a - b, a * b, a / b, a % b, -a, a * b + 0.1, a.mul_add(b, 0.1), a.sqrt(), a.abs(),
                        a.floor(), a.ceil(), a.round(), a.round_ties_even(), a.trunc(), a.fract(), a.signum(),
                        a.copysign(y), a.recip(), a.min(b) + 0.0, a.max(b) + 0.0, a.clamp(-1.0, 2.5),
                        a.div_euclid(b), a.rem_euclid(b), a.to_degrees(), a.to_radians(), a.powi(2),
                        F::from_bits(x.to_bits() ^ 1) + F::sqrt(b),
                    ],
                    [
                        a == b, a != b, a < b, a <= b, a > b, a >= b, a.is_nan(), a.is_finite(), a.is_infinite(),
                        a.is_normal(), a.is_subnormal(), y.is_sign_negative(), y.is_sign_positive(),
                    ],
                    (a as _, a as _, a as _, a as _, a as _, a as _, a as _, a as _, a as _, a as _, a as _),
                    (a.partial_cmp(&b), x.total_cmp(&y), a.classify()),
                    x.to_bits(),
                )
            }

            let edges = [
                0.0, -0.0, F::from_bits(1), F::NAN, F::INFINITY, F::NEG_INFINITY, F::MIN, F::MAX, 300.0, -1.0,
                F::MIN_POSITIVE, 0.5 - F::EPSILON / 4.0, 2.5, -3.5, 0.1, 2147483648.0, 1.8446744073709552e19, -32768.9,
            ];
            let mut inputs = crate::pairs(&edges);
            if crate::harness::is_simulated() {
                inputs = inputs.into_iter().step_by(5).collect();
            }
            agrees!(all, inputs);
        }
    )*};
}
floats!(f32 u32, f64 u64);

#[test]
fn rounding_a_huge_constant() {
    #[skeleton(map)]
    fn round<T: Real>(x: T) -> [T; 5] {
        [
            T::MAX.round_ties_even() + x,
            T::MIN.round(),
            T::MAX.floor(),
            T::INFINITY.ceil(),
            T::MIN.trunc(),
        ]
    }
    agrees!(round, [1.0_f32]);
    agrees!(round, [1.0_f64]);
}

#[test]
fn generic_floats() {
    #[skeleton(map)]
    fn mix<T: Real>(x: T) -> (T, T, i32, usize, f64) {
        let mut y = T::from_f64(0.1) * x + T::PI - T::from_usize(3);
        y /= x.abs().max(T::EPSILON).sqrt();
        (
            y.clamp(T::MIN, T::ONE),
            T::from_i32(-7) % x,
            y.to_i32(),
            y.to_usize(),
            y.to_f64(),
        )
    }
    agrees!(mix, [0.0_f32, 1e-40, -2.5, 1e30, f32::NAN]);
    agrees!(mix, [0.0_f64, 1e-310, -2.5, 1e300, f64::NAN]);
}

#[test]
fn elementary_functions() {
    #[skeleton(map)]
    fn library(x: f32) -> [f32; 25] {
        [
            x.sin(),
            x.cos(),
            x.tan(),
            x.sin_cos().1,
            x.asin(),
            x.acos(),
            x.atan(),
            x.atan2(-2.0),
            x.sinh(),
            x.cosh(),
            x.tanh(),
            x.asinh(),
            (x + 1.0).acosh(),
            x.atanh(),
            x.exp(),
            x.exp2(),
            x.exp_m1(),
            x.ln(),
            x.log(3.0),
            x.log2(),
            x.log10(),
            x.ln_1p(),
            x.powf(1.7),
            x.cbrt() * x.powi(-5),
            x.hypot(2.0),
        ]
    }
    agrees!(library, [0.05, 0.4, 0.93]);
}

/// A hint to vectorise either loop could also allow its sum to be taken in another order.
#[test]
fn a_sum_in_a_loop_keeps_its_order() {
    #[skeleton(map)]
    fn two_sums((x, rounds): (f32, u32)) -> (f32, f32) {
        let (mut fixed, mut open) = (0.0, 0.0);
        for k in 0..32 {
            fixed += skel::math::sin(x * k as f32);
        }
        for k in 0..rounds {
            open += skel::math::sin(x * k as f32);
        }
        (fixed, open)
    }
    agrees!(two_sums, (1..40).map(|n| (0.37 * n as f32, 3 * n)));
}
