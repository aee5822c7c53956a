//! What GPUs' OpenCL drivers do and PoCL does not. Each test has a process to itself.

#![cfg(target_os = "linux")]

#[path = "../harness/mod.rs"]
mod harness;
mod layer;

mod once {
    use skel::prelude::*;
    use skel::{Error, Options, Result};

    use crate::harness::{assert_equal, assert_fails, is_child_with};
    use crate::layer::layer;

    fn is_child() -> bool {
        is_child_with(&[
            ("SKEL_OPENCL_SCHEDULE", "gpu"),
            ("POCL_DEVICES", "pthread pthread"),
        ])
    }

    #[skeleton(zip, reduce, identity = 0, commutative)]
    fn add(a: usize, b: usize) -> usize {
        a + b
    }

    #[test]
    fn a_killed_kernel_is_an_error_and_so_is_all_that_follows() -> Result<()> {
        if is_child() {
            let ctx = Context::select("opencl:0")?;
            let [ones, twos] = [1, 2].map(|value| ctx.vector(vec![value; 1000]));
            assert_eq!(add::zip(&ones, &ones).to_vec()?, [2; 1000]);
            layer().kill = Some(-9999);
            assert_fails(add::zip(&twos, &twos).to_vec(), "error -9999");
            assert_fails(add::reduce(&ones), "The device is lost");
            assert_eq!(twos.as_slice()?, [2; 1000]);
        }
        Ok(())
    }

    #[test]
    fn five_billion_indices_take_launches_that_any_gpu_accepts() -> Result<()> {
        if is_child() {
            layer().skips_kernels = true;
            let ctx = Context::select("opencl:0")?;
            // Enough for 2^32 work-items even if each takes 64.
            for len in [5_000_000_000, 400_000_000_000] {
                add::reduce(ctx.indices(len))?;
            }
            assert!(layer().work_items > 1 << 32);
        }
        Ok(())
    }

    #[test]
    fn memory_that_is_only_taken_at_first_use_runs_out_as_other_memory_does() -> Result<()> {
        if is_child() {
            let (ctx, mebibyte) = (Context::select("opencl:0")?, 1 << 17);
            layer().late_memory = Some(6 << 20);
            drop(ctx.indices(5 * mebibyte).eval()?);
            // This fits only once the pool has given up that buffer.
            let kept = ctx.indices(2 * mebibyte).eval()?;
            let outcome = ctx.indices(5 * mebibyte).eval();
            assert!(matches!(outcome, Err(Error::OutOfMemory { .. })));
            assert_equal(kept.as_slice()?, &Vec::from_iter(0..2 * mebibyte));
        }
        Ok(())
    }

    #[test]
    fn transfers_overlap_with_kernels_but_never_on_one_buffer() -> Result<()> {
        if is_child() {
            let mut options = Options::default();
            (options.devices, options.memory_limit) = (Some("opencl:0".into()), Some(256 << 20));
            let (ctx, len) = (Context::with_options(&options)?, 10_000_000);
            assert_eq!(add::reduce(&ctx.vector(vec![3; len]))?, 3 * len);
            let layer = layer();
            assert!(layer.queues_used.len() > 1);
            assert_eq!(layer.races, 0);
        }
        Ok(())
    }

    #[test]
    fn a_gpu_without_f64_is_left_out_beside_one_that_has_it() -> Result<()> {
        if is_child() {
            layer().has_weak_gpu = true;
            let labels = |name| {
                Context::select(name)
                    .map(|ctx| Vec::from_iter(ctx.devices().into_iter().map(|own| own.label)))
            };
            assert_eq!(labels("opencl")?, ["opencl:1"]);
            assert_eq!(labels("opencl:0")?, ["opencl:0"]);
        }
        Ok(())
    }

    #[test]
    fn a_kernel_that_was_built_with_other_flags_is_not_taken_from_the_cache() -> Result<()> {
        let folder = tempfile::tempdir().unwrap();
        for (flags, compilations) in [("-DONE", "1"), ("-DONE", "0"), ("-DTWO", "1")] {
            let cache = ("SKEL_CACHE", folder.path().to_str().unwrap());
            if is_child_with(&[
                cache,
                ("POCL_EXTRA_BUILD_FLAGS", flags),
                ("COMPILATIONS", compilations),
            ]) {
                let ctx = Context::select("opencl:0")?;
                ctx.indices(3).eval()?;
                assert_eq!(
                    ctx.stats().compilations.to_string(),
                    std::env::var("COMPILATIONS").unwrap()
                );
                break;
            }
        }
        Ok(())
    }
}
