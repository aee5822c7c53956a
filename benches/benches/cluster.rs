//! The χ² of radial velocities on one and on two single-threaded ranks, which it starts itself.

#[allow(dead_code)]
#[path = "../../algorithms/tests/workload/mod.rs"]
mod workload;

use std::process::Command;

use skel::prelude::*;
use skel_algorithms::orbit::{Instrument, Observations};
use skel_benches::time;

const MODELS: usize = 122_880;
const ROUNDS: usize = 7;

/// Of this process, in kB.
fn peak_memory() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

/// Prints the seconds of one evaluation, and the most memory that the data took on a rank.
fn as_rank() -> skel_algorithms::Result<()> {
    let ctx = Context::cluster()?;
    let (before, own) = (peak_memory(), ctx.part_of(MODELS));
    let observations = Observations::<f64, f32>::new(&ctx, &workload::observations())?;
    let planets = own.clone().flat_map(|model| workload::planets(model as u64)).collect();
    let planets = ctx.vector_from_parts(planets)?.into_matrix(MODELS, 4)?;
    let instruments = vec![Instrument { offset: 0.0, jitter: workload::JITTER }; own.len()];
    let instruments = ctx.vector_from_parts(instruments)?.into_matrix(MODELS, 1)?;
    let evaluate = || observations.misfits(&ctx, &planets, &instruments).unwrap();
    evaluate();
    let seconds = time(evaluate).as_secs_f64();
    let memory = ctx
        .vector_from_parts(vec![peak_memory() - before])?
        .into_vec()?
        .into_iter()
        .fold(0.0, f64::max);
    if ctx.rank() == 0 {
        println!("{seconds} {memory}");
    }
    Ok(())
}

fn launch(ranks: &str) -> [f64; 2] {
    let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/with-ranks"));
    command.args([ranks, "vader"]).arg(std::env::current_exe().unwrap());
    let output = command.env("RAYON_NUM_THREADS", "1").env("SKEL_DEVICES", "cpu").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let numbers = Vec::from_iter(
        str::from_utf8(&output.stdout)
            .unwrap()
            .split_whitespace()
            .map(|number| number.parse().unwrap()),
    );
    numbers.try_into().unwrap()
}

fn main() -> skel_algorithms::Result<()> {
    if std::env::var_os("SKEL_TEST_CLUSTER").is_some() {
        return as_rank();
    }
    let mut rounds = Vec::from_iter((0..ROUNDS).map(|_| ["1", "2"].map(launch)));
    rounds.sort_by(|a, b| (a[0][0] / a[1][0]).total_cmp(&(b[0][0] / b[1][0])));
    let [[one, whole], [two, half]] = rounds[ROUNDS / 2];
    println!("chi2/one rank: {one:.3} s, {whole} kB");
    println!("chi2/two ranks: {two:.3} s, {half} kB each, {:.2} × one rank", one / two);
    Ok(())
}
