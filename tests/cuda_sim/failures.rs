//! Calls of the driver that fail.

use crate::harness::{assert_fails, is_child_with, simulator};
use skel::prelude::*;
use skel::{Options, Result};

#[skeleton(zip, reduce, scan, identity = 0)]
fn add(a: u32, b: u32) -> u32 {
    a + b
}

#[test]
fn a_failure_of_any_call_is_an_error_that_loses_and_leaks_nothing() -> Result<()> {
    if !is_child_with(&[]) {
        return Ok(());
    }
    let expected = Vec::from_iter((1..=300).map(|n| 3 * n));
    let mut errors = 0;
    for passes in 0.. {
        let ctx = Context::select("cuda")?;
        // One input is on the host, and the only copy of the other is on the devices.
        let ones = ctx.vector(vec![1; 300]);
        let (on_host, on_devices) = (ctx.vector(vec![1; 300]), add::zip(&ones, &ones).eval()?);
        let run = || add::scan(add::zip(&on_host, &on_devices))?.into_vec();
        simulator::inject(
            "",
            passes,
            [simulator::UNKNOWN, simulator::OUT_OF_MEMORY][passes as usize % 2],
        );
        let outcome = run();
        if !simulator::has_injected() {
            assert!(passes > 30 && errors > passes / 2 && outcome? == expected);
            break;
        }
        errors += u64::from(outcome.is_err());
        match outcome {
            Err(error) => assert!(error.to_string().contains("device `cuda:"), "{error}"),
            // An allocation is tried again, and a cached kernel that does not load is compiled.
            Ok(found) => assert_eq!(found, expected),
        }
        assert_eq!(run()?, expected);
        assert!(on_host.as_slice()? == [1; 300] && on_devices.as_slice()? == [2; 300]);
        drop((ctx, ones, on_host, on_devices));
        assert_eq!(
            simulator::live_objects(),
            0,
            "after a failure of call {passes}"
        );
    }
    Ok(())
}

#[skeleton(map)]
fn share(parts: u32, whole: u32) -> u32 {
    whole / parts
}

/// Every call of the driver fails in turn, among kernels that can fault, transfers and a halo.
fn inject_into_a_program(devices: &str, is_queued: bool) -> Result<()> {
    for passes in 0.. {
        let ctx = Context::select(devices)?;
        let ones = ctx.vector(vec![1; 300]);
        let (mut changed, mut target) = (add::zip(&ones, &ones).eval()?, ctx.vector(vec![7; 300]));
        let mut made = Vec::new();
        let mut run = || {
            made.push(share::map(&changed, 10).eval()?);
            increase::update(&mut changed)?;
            let sum = add::reduce_to_scalar(&ones)?;
            share::map(&made[0], &sum).eval_into(&mut target)?;
            made.push(middle::stencil(&made[0], Boundary::Wrap).eval()?);
            Ok(())
        };
        let result = [simulator::UNKNOWN, simulator::OUT_OF_MEMORY][passes as usize % 2];
        simulator::inject("", passes, result);
        let outcome = if is_queued { ctx.queued(run) } else { run() };
        let has_injected = simulator::has_injected();
        // Each is as it was or as it should be, and only one whose queued call has failed may be unreadable.
        let mut expected = vec![(&changed, [2, 3]), (&target, [7, 60])];
        expected.extend(made.iter().map(|own| (own, [5, 5])));
        for (number, (vector, [old, new])) in expected.into_iter().enumerate() {
            let is_right = |value: &u32| *value == new || outcome.is_err() && *value == old;
            match vector.as_slice() {
                Ok(values) => assert!(values.iter().all(is_right), "{number} at call {passes}"),
                Err(error) => assert!(
                    is_queued && outcome.is_err() && number > 1,
                    "{number} at call {passes}: {error}"
                ),
            }
        }
        assert_eq!(add::reduce(share::map(&ones, 2))?, 600);
        drop((ctx, ones, changed, target, made));
        assert_eq!(
            simulator::live_objects(),
            0,
            "after a failure of call {passes}"
        );
        if !has_injected {
            assert!(passes > 30);
            return outcome;
        }
    }
    unreachable!("the calls are finite")
}

#[skeleton(stencil)]
fn middle([left, _, right]: [u32; 3]) -> u32 {
    (left + right) / 2
}

#[test]
fn a_failure_of_any_call_leaves_no_stale_data_in_a_scope_or_outside() -> Result<()> {
    if is_child_with(&[]) {
        for devices in ["cuda:0", "cuda"] {
            inject_into_a_program(devices, false)?;
            inject_into_a_program(devices, true)?;
        }
    }
    Ok(())
}

#[test]
fn halos_pass_through_the_host_only_between_gpus_that_are_no_peers() -> Result<()> {
    for has_peers in ["1", "0"] {
        if !is_child_with(&[("SKEL_SIM_PEERS", has_peers)])
            || std::env::var("SKEL_SIM_PEERS").unwrap() != has_peers
        {
            continue;
        }
        // A long part takes its interior first, and then its two edges.
        for (len, launches) in [(1000, 2), (2_200_000, 6)] {
            let ctx = Context::select("cuda")?;
            let mut x = ctx.vector(Vec::from_iter((0..len).map(|own| 2 * own)));
            increase::update(&mut x)?;
            let (before, _) = (ctx.stats(), simulator::take_host_cost());
            let y = middle::stencil(&x, Boundary::Wrap).eval()?;
            let (after, host) = (ctx.stats(), simulator::take_host_cost());
            let moved = (
                after.bytes_between_devices,
                host.bytes_to_host,
                host.bytes_to_device,
            );
            assert_eq!(
                moved,
                if has_peers == "1" {
                    (16, 0, 0)
                } else {
                    (0, 16, 16)
                }
            );
            assert_eq!(after.launches - before.launches, launches);
            let expected = |own: u32| (own + len - 1) % len + (own + 1) % len + 1;
            assert!(y.into_vec()?.into_iter().eq((0..len).map(expected)));
        }
    }
    Ok(())
}

#[test]
fn a_failure_while_opening_leaks_nothing() {
    if is_child_with(&[]) {
        for passes in 0..16 {
            simulator::inject("", passes, simulator::UNKNOWN);
            let failed = Context::select("cuda:0,cuda:1").is_err();
            assert_eq!(
                (simulator::has_injected(), simulator::live_objects()),
                (failed, 0)
            );
        }
    }
}

#[test]
fn after_a_sticky_error_each_call_says_so_and_the_hosts_data_stays() -> Result<()> {
    if is_child_with(&[]) {
        let ctx = Context::select("cuda:0")?;
        let on_host = ctx.vector(vec![1; 300]);
        let on_device = add::zip(&on_host, &on_host).eval()?;
        simulator::inject("cuLaunch", 0, simulator::LAUNCH_FAILED);
        for _ in 0..2 {
            assert_fails(add::scan(&on_host).map(drop), "The device is lost");
        }
        assert_fails(on_device.as_slice(), "The device is lost");
        assert_eq!(on_host.as_slice()?, [1; 300]);
    }
    Ok(())
}

#[skeleton(update)]
fn increase(value: &mut u32) {
    *value += 1;
}

#[test]
fn a_streamed_update_that_runs_out_of_memory_changes_nothing_twice() -> Result<()> {
    if !is_child_with(&[]) {
        return Ok(());
    }
    let mut options = Options::default();
    (options.devices, options.memory_limit) = (Some("cuda:0".into()), Some(16 << 10));
    let ctx = Context::with_options(&options)?;
    for passes in 0.. {
        let mut x = ctx.vector(vec![0; 5000]);
        simulator::inject("", passes, simulator::OUT_OF_MEMORY);
        let (outcome, has_injected) = (increase::update(&mut x), simulator::has_injected());
        let least = u32::from(outcome.is_ok());
        assert!(
            x.as_slice()?
                .iter()
                .all(|value| (least..=1).contains(value)),
            "at call {passes}"
        );
        if !has_injected {
            assert!(passes > 30 && outcome.is_ok());
            break;
        }
    }
    Ok(())
}

#[test]
fn a_device_that_cannot_be_waited_for_is_lost() -> Result<()> {
    if is_child_with(&[]) {
        let ctx = Context::select("cuda:0")?;
        let x = ctx.vector(vec![1; 300]);
        simulator::inject_always("cuStreamSynchronize", simulator::UNKNOWN);
        for _ in 0..2 {
            assert_fails(add::zip(&x, &x).to_vec(), "The device is lost");
        }
    }
    Ok(())
}
