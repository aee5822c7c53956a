//! Drivers, compilers and GPUs of other kinds.

use crate::harness::{assert_fails, is_child_with};
use skel::prelude::*;
use skel::{Error, Result};

#[skeleton(map)]
fn stirred(index: usize, rounds: u32) -> u32 {
    (0..rounds).fold(index as u32, |bits, round| bits.rotate_left(5) ^ round)
}

#[skeleton(all_pairs)]
fn stirred_pair(row: usize, column: usize, rounds: u32) -> u32 {
    stirred(row ^ column, rounds) >> 20
}

#[skeleton(reduce, identity = 0)]
fn total(a: u32, b: u32) -> u32 {
    a + b
}

#[test]
fn long_work_is_cut_into_launches_that_a_watchdog_allows() -> Result<()> {
    if is_child_with(&[("SKEL_SIM_WATCHDOG", "8000000")]) {
        let (ctx, len, rounds) = (Context::select("cuda:0")?, 1 << 20, 200);
        let found = stirred::map(ctx.indices(len), rounds).to_vec()?;
        assert!(
            (0..len)
                .step_by(97)
                .all(|index| found[index] == stirred(index, rounds))
        );
        let (side, rounds) = (2048, 20);
        let pairs = stirred_pair::all_pairs(ctx.indices(side), ctx.indices(side), rounds);
        let expected: u32 = (0..side)
            .map(|column| stirred_pair(7, column, rounds))
            .sum();
        assert_eq!(total::reduce_rows(pairs)?.to_vec()?[7], expected);
        // One thread's work cannot be cut.
        assert_fails(
            stirred::map(ctx.indices(1), 1 << 24).to_vec(),
            "the display's watchdog",
        );
    }
    Ok(())
}

#[test]
fn a_gpu_in_exclusive_use_is_passed_over() -> Result<()> {
    if is_child_with(&[("SKEL_SIM_BUSY", "1"), ("SKEL_DEVICES", "")]) {
        let devices = Context::new()?.devices();
        assert!(devices.len() == 1 && devices[0].label == "cuda:0");
        assert_fails(Context::select("cuda:1"), "exclusive use");
    }
    Ok(())
}

#[test]
fn a_transfer_can_be_longer_than_the_staging_buffers() -> Result<()> {
    let values = Vec::from_iter(0..1_300_001);
    let x = Context::select("cuda:1")?.vector(values.clone());
    assert!(Expr::to_vec(&&x)? == values);
    Ok(())
}

#[test]
fn a_gpu_that_nvrtc_knows_gets_machine_code() -> Result<()> {
    if is_child_with(&[("SKEL_SIM_CAPABILITY", "86")]) {
        let error = Context::select("cuda")?.indices(1).eval().unwrap_err();
        assert!(
            error.to_string().contains("NO_BINARY_FOR_GPU"),
            "the simulator refuses only that: {error}"
        );
    }
    Ok(())
}

#[test]
fn an_old_driver_or_gpu_is_named() {
    for (variable, value, advice) in [
        ("SKEL_SIM_VERSION", "11080", "update it"),
        ("SKEL_SIM_CAPABILITY", "35", "3.5"),
    ] {
        if is_child_with(&[(variable, value)]) && std::env::var(variable).is_ok() {
            let error = Context::select("cuda").unwrap_err();
            assert!(
                matches!(&error, Error::MissingDevice { reason, .. } if reason.contains(advice)),
                "{error}"
            );
        }
    }
}

#[test]
fn a_missing_compiler_is_named() {
    let libraries = std::env::var("LD_LIBRARY_PATH").unwrap();
    let without = Vec::from_iter(
        libraries
            .split(':')
            .filter(|folder| !folder.contains("nvrtc")),
    )
    .join(":");
    if is_child_with(&[("LD_LIBRARY_PATH", &without), ("SKEL_DEVICES", "")]) {
        assert!(
            Context::select("cuda")
                .unwrap_err()
                .to_string()
                .contains("libnvrtc")
        );
        assert!(!Context::new().unwrap().to_string().contains("cuda"));
    }
}
