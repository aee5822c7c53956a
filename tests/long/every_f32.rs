//! Holds each elementary function of one `f32` to its bound on all 2^32 inputs, against the
//! platform's `f64`. It prints the worst error of each, and takes about half an hour on one core:
//!
//!     cargo test --release -p skel-long --test every_f32 -- --nocapture

use skel::Result;
use skel::prelude::*;

const BATCH: usize = 1 << 16;

/// Whether the truth at −x follows from that at x, which saves the reference half its work.
#[derive(Clone, Copy)]
enum Symmetry {
    Odd,
    Even,
    Neither,
}

/// It is infinite if a sign, a zero, an infinity or a NaN is wrong.
fn error_in_ulp(ours: f32, truth: f64) -> f64 {
    let rounded = truth as f32;
    if !rounded.is_finite() || truth == 0.0 {
        let agrees = ours.to_bits() == rounded.to_bits() || ours.is_nan() && truth.is_nan();
        return if agrees { 0.0 } else { f64::INFINITY };
    }
    if ours.is_nan() || ours.is_sign_negative() != truth.is_sign_negative() {
        return f64::INFINITY;
    }
    let size = truth.abs().max(f32::MIN_POSITIVE.into());
    let ulp = f64::from_bits(size.to_bits() >> 52 << 52) * f64::from(f32::EPSILON);
    (f64::from(ours) - truth).abs() / ulp
}

/// The worst error, and its input. `ours` gives the results at x and −x for a batch from these bits.
fn worst(
    ours: impl Fn(u32) -> Result<Vec<(f32, f32)>>,
    truth: impl Fn(f64) -> f64,
    symmetry: Symmetry,
) -> Result<(f64, f32)> {
    let mut worst = (0.0, 0.0);
    for first in (0..1 << 31).step_by(BATCH) {
        for (bits, (positive, negative)) in (first..).zip(ours(first)?) {
            let x = f32::from_bits(bits);
            let expected = truth(x.into());
            let mirrored = match symmetry {
                Symmetry::Odd => -expected,
                Symmetry::Even => expected,
                Symmetry::Neither => truth((-x).into()),
            };
            for found in [
                (error_in_ulp(positive, expected), x),
                (error_in_ulp(negative, mirrored), -x),
            ] {
                if found.0 > worst.0 {
                    worst = found;
                }
            }
        }
    }
    Ok(worst)
}

macro_rules! sweeps {
    ($($name:ident $symmetry:ident $bound:literal,)*) => {$(
        #[test]
        fn $name() -> Result<()> {
            #[skeleton(map)]
            fn both_signs(index: usize, first: u32) -> (f32, f32) {
                let x = f32::from_bits(first + index as u32);
                (x.$name(), (-x).$name())
            }
            let ctx = Context::new()?;
            let ours = |first| both_signs::map(ctx.indices(BATCH), first).to_vec();
            let (error, x) = worst(ours, f64::$name, Symmetry::$symmetry)?;
            println!("{}: {error:.3} ulp at {x:e}", stringify!($name));
            assert!(error <= $bound);
            Ok(())
        }
    )*};
}

sweeps! {
    sin Odd 2.0, cos Even 2.0, tan Odd 2.0, asin Odd 2.0, acos Neither 2.0, atan Odd 2.0,
    sinh Odd 2.0, cosh Even 2.0, tanh Odd 2.0, asinh Odd 2.0, acosh Neither 2.0, atanh Odd 2.0,
    exp Neither 1.5, exp2 Neither 2.0, exp_m1 Neither 2.0,
    ln Neither 1.5, ln_1p Neither 2.0, log2 Neither 2.0, log10 Neither 2.0, cbrt Odd 1.0,
}
