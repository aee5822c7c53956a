//! Runs each generated function as plain Rust and as a skeleton. `scripts/random-functions` runs
//! many more; a failure names the function, whose text is in the file that it names too.

use skel::prelude::*;

#[derive(Clone, Copy, Debug, Element)]
struct Record {
    small: i8,
    real: f64,
    pair: (u16, f32),
    list: [i32; 3],
}

type Input = (i8, u8, i16, u16, i32, u32, i64, u64, usize, f32, f64, bool);
type Output = (u64, f32, f64);

#[allow(warnings, arithmetic_overflow, unconditional_panic, clippy::all)]
mod generated {
    use super::*;
    include!(concat!(env!("OUT_DIR"), "/functions.rs"));
}

fn inputs() -> impl Iterator<Item = Input> {
    let integers = [
        0,
        1,
        -1,
        2,
        7,
        -3,
        127,
        -128,
        255,
        32768,
        i32::MIN.into(),
        i32::MAX.into(),
        i64::MIN,
        i64::MAX,
        0x1234_5678_9abc_def1,
    ];
    let floats = [
        0.0,
        -0.0,
        1.0,
        -2.5,
        0.1,
        300.7,
        1e-40,
        5e-324,
        3e9,
        -1e30,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    let count = if std::env::var_os("SKEL_TEST_SIMULATED").is_some() {
        4
    } else {
        48
    };
    (0..count).map(move |n: usize| {
        let int = |k: usize| integers[(n * k + k * k + n / 15) % integers.len()];
        let float = |k: usize| floats[(n * k + k + n / 13) % floats.len()];
        (
            int(1) as _,
            int(2) as _,
            int(4) as _,
            int(7) as _,
            int(8) as _,
            int(11) as _,
            int(13),
            int(14) as _,
            int(16) as _,
            float(2) as _,
            float(5),
            n.is_multiple_of(3),
        )
    })
}

#[test]
fn rustc_and_the_device_agree() -> skel::Result<()> {
    let ctx = Context::new()?;
    for (numbers, on_host, on_device) in generated::BATCHES {
        let cases: Vec<(u32, Input)> = numbers
            .clone()
            .flat_map(|number| inputs().map(move |input| (number, input)))
            .collect();
        for (case, found) in cases.iter().zip(on_device(&ctx.vector(cases.clone()))?) {
            let (found, expected) = (format!("{found:?}"), format!("{:?}", on_host(*case)));
            assert_eq!(
                found,
                expected,
                "function_{} of {}/functions.rs, on {:?}",
                case.0,
                env!("OUT_DIR"),
                case.1
            );
        }
    }
    Ok(())
}
