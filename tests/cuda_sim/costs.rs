//! What the kernels cost in memory and in registers.

use std::process::Command;

use crate::harness::{is_child_with, simulator};
use skel::Result;
use skel::prelude::*;

#[derive(Clone, Copy, Default, Element)]
struct Twelve(f32, f32, u32);

#[device]
impl std::ops::Add for Twelve {
    type Output = Twelve;
    fn add(self, other: Twelve) -> Twelve {
        Twelve(
            self.0 * other.0,
            self.1 * other.0 + other.1,
            self.2 + other.2,
        )
    }
}

macro_rules! operators {
    ($($module:ident: $ty:ty),*) => {$(
        mod $module {
            use super::*;

            #[skeleton(map)]
            fn double(x: $ty) -> $ty {
                x + x
            }

            #[skeleton(zip, reduce, scan, identity = <$ty>::default())]
            fn ordered(a: $ty, b: $ty) -> $ty {
                a + b
            }

            #[skeleton(reduce, identity = <$ty>::default(), commutative)]
            fn unordered(a: $ty, b: $ty) -> $ty {
                a + b
            }

            /// Runs each skeleton, and then calls `after` with its name, the bytes of its input,
            /// and how many times those it may move.
            pub fn run_each(after: &dyn Fn(&str, usize, f64)) -> Result<()> {
                let (ctx, len) = (Context::select("cuda:0")?, 300_001);
                let [x, y] = [(); 2].map(|()| ctx.vector(vec![<$ty>::default(); len]));
                let after = |name, limit| after(&format!("{name} of {}", stringify!($ty)), len * size_of::<$ty>(), limit);
                double::map(&x).eval().map(|_| after("map", 2.01))?;
                ordered::zip(&x, &y).eval().map(|_| after("zip", 3.01))?;
                ordered::reduce(&x).map(|_| after("ordered reduce", 1.05))?;
                unordered::reduce(&x).map(|_| after("reduce", 1.05))?;
                ordered::reduce(x.view(1..)?).map(|_| after("unaligned reduce", 1.05))?;
                ordered::zip(x.view(1..)?, y.view(..len - 1)?).eval().map(|_| after("unaligned zip", 3.05))?;
                ordered::scan(&x).map(|_| after("scan", 2.1))
            }
        }
    )*};
}
operators!(single: f32, double: f64, twelve: Twelve);

fn run_all(after: &dyn Fn(&str, usize, f64)) -> Result<()> {
    [single::run_each, double::run_each, twelve::run_each]
        .iter()
        .try_for_each(|run| run(after))
}

#[test]
fn memory_is_used_well() -> Result<()> {
    if !is_child_with(&[]) {
        return Ok(());
    }
    run_all(&|name, input, limit| {
        let counts = simulator::take_counts();
        let (moved, used) = (
            counts.moved_bytes as f64 / input as f64,
            counts.used_bytes as f64 / counts.moved_bytes as f64,
        );
        println!(
            "{name}: moves {moved:.3} × its input, uses {used:.3} of that, {}-way conflicts",
            counts.worst_conflict
        );
        assert!((1.0..=limit).contains(&moved) && used >= 0.9 && counts.worst_conflict <= 2);
    })
}

#[skeleton(reduce, scan, identity = 0)]
fn add(a: u32, b: u32) -> u32 {
    a + b
}

/// The bytes that the kernels since the last call have moved, over those of this many words.
fn traffic_over(words: usize) -> f64 {
    simulator::take_counts().moved_bytes as f64 / (4 * words) as f64
}

#[test]
fn rows_and_columns_of_any_length_move_little_more_than_they_must() -> Result<()> {
    if !is_child_with(&[]) {
        return Ok(());
    }
    let ctx = Context::select("cuda:0")?;
    for columns in [2, 3, 7, 17, 33, 100, 129, 1001, 2049, 4097, 10_001, 100_000] {
        let rows = (100_000_usize / columns).max(2);
        let m = ctx.matrix(rows, columns, vec![1; rows * columns])?;
        let along = add::reduce_rows(&m).map(|_| traffic_over(rows * (columns + 1)))?;
        let scanned = add::scan_rows(&m).map(|_| traffic_over(2 * rows * columns))?;
        let down = add::reduce_columns(&m).map(|_| traffic_over((rows + 1) * columns))?;
        println!("{rows} × {columns}: rows {along:.3}, their scan {scanned:.3}, columns {down:.3}");
        assert!(
            [along, scanned, down]
                .iter()
                .all(|ratio| (1.0..=1.2).contains(ratio))
        );
    }
    Ok(())
}

#[test]
fn a_stencil_of_any_width_moves_little_more_than_a_copy() -> Result<()> {
    if !is_child_with(&[]) {
        return Ok(());
    }
    // An edge that is read again costs a sector in each row, which a narrow grid would notice.
    let (clamp, zero) = (Boundary::Clamp, Boundary::Constant(0.0));
    for (rows, columns, boundary) in [(128, 1024, clamp), (250, 1001, clamp), (999, 77, zero)] {
        let m = Context::select("cuda:0")?.matrix(rows, columns, vec![1.0; rows * columns])?;
        let ratio = five_points::stencil(&m, boundary)
            .eval()
            .map(|_| traffic_over(2 * rows * columns))?;
        println!("{rows} × {columns}: {ratio:.3}");
        assert!((1.0..=1.3).contains(&ratio));
    }
    Ok(())
}

#[skeleton(stencil)]
fn five_points([[_, north, _], [west, centre, east], [_, south, _]]: [[f32; 3]; 3]) -> f32 {
    north + west + centre + east + south
}

#[skeleton(matrix_product, identity = 0.0)]
fn multiply_add(total: f32, a: f32, b: f32) -> f32 {
    a.mul_add(b, total)
}

#[test]
fn a_stencil_and_a_product_read_coalesced() -> Result<()> {
    if !is_child_with(&[]) {
        return Ok(());
    }
    let (ctx, used) = (Context::select("cuda:0")?, |counts: &simulator::Counts| {
        counts.used_bytes as f64 / counts.moved_bytes as f64
    });
    five_points::stencil(&ctx.matrix(64, 1024, vec![1.0; 1 << 16])?, Boundary::Clamp).eval()?;
    let stencil = simulator::take_counts();
    let (side, depth) = (128, 256);
    let (left, right) = (
        ctx.matrix(side, depth, vec![1.0; side * depth])?,
        ctx.matrix(depth, side, vec![1.0; side * depth])?,
    );
    multiply_add::matrix_product(&left, &right)?;
    let product = simulator::take_counts();
    // Each step takes two values, and the output's bytes are not loads.
    let reuse = (2 * side * side * depth * 4) as f64
        / (product.moved_bytes as usize - side * side * 4) as f64;
    println!(
        "stencil: uses {:.3}; product: uses {:.3}, each value {reuse:.1} times, {}-way conflicts",
        used(&stencil),
        used(&product),
        product.worst_conflict
    );
    assert!(
        used(&stencil) >= 0.9
            && used(&product) >= 0.99
            && reuse >= 32.0
            && product.worst_conflict <= 2
    );
    Ok(())
}

/// The number before `unit` in a report of ptxas.
fn figure(report: &str, unit: &str) -> Option<usize> {
    report
        .split_once(unit)?
        .0
        .split_whitespace()
        .next_back()?
        .parse()
        .ok()
}

#[test]
fn ptxas_spills_nothing_and_leaves_room_for_half_occupancy() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    // 7.1 gets PTX for 7.0, which every later architecture takes.
    if is_child_with(&[
        ("SKEL_SIM_CAPABILITY", "71"),
        ("SKEL_SIM_SAVE_PTX", folder.path().to_str().unwrap()),
    ]) {
        return run_all(&|_, _, _| {});
    }
    let kernels = Vec::from_iter(
        std::fs::read_dir(&folder)
            .unwrap()
            .map(|entry| entry.unwrap().path()),
    );
    assert!(kernels.len() >= 15);
    // The threads and the shared memory of a multiprocessor, and what it reserves for each block,
    // from the CUDA C++ Programming Guide. Each has 65,536 registers, given out 256 to a warp.
    for (architecture, threads, shared, reserved) in [
        (70, 2048, 96, 0),
        (80, 2048, 164, 1),
        (90, 2048, 228, 1),
        (120, 1536, 100, 1),
    ] {
        let mut least = 1.0_f64;
        for kernel in &kernels {
            let arguments = [
                "--verbose",
                "--output-file=/dev/null",
                &format!("--gpu-name=sm_{architecture}"),
            ];
            let report = String::from_utf8(
                Command::new("ptxas")
                    .args(arguments)
                    .arg(kernel)
                    .output()
                    .unwrap()
                    .stderr,
            )
            .unwrap();
            let of = |unit| figure(&report, unit);
            assert_eq!(
                [
                    of("bytes stack"),
                    of("bytes spill stores"),
                    of("bytes spill loads")
                ],
                [Some(0); 3],
                "{report}"
            );
            let block = figure(&std::fs::read_to_string(kernel).unwrap(), ", 1, 1").unwrap();
            let by_registers = 65536 / (of("registers").unwrap() * 32).next_multiple_of(256) / 4
                * 4
                / (block / 32);
            let by_shared = shared * 1024
                / (of("bytes smem").unwrap_or(0) + reserved * 1024)
                    .max(1)
                    .next_multiple_of(256);
            let occupancy = (by_registers.min(by_shared) * block) as f64 / f64::from(threads);
            assert!(occupancy >= 0.5, "{report}");
            least = least.min(occupancy);
        }
        println!("sm_{architecture}: occupancy of at least {least:.2}");
    }
    Ok(())
}
