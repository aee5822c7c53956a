//! Runs each job through skel and through a peer, and counts or times both. docs/gpu-costs.md has the method.

#[path = "../../cuda-sim/src/cost.rs"]
mod cost;
mod count;
mod goals;
mod jobs;
mod ladders;
mod model;
mod peers;
mod ptxas;
mod simulator;
mod summary;
mod table;
mod targets;
mod time;
mod trial;

use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use jobs::{JOBS, Job};
use trial::Scale;

/// Counts what skel's kernels cost on the simulated driver, beside CUB's.
#[derive(Parser)]
struct Arguments {
    /// Takes small sizes, and also runs each job with its blocks in an unfriendly order
    #[arg(long)]
    short: bool,
    /// Makes these counts the targets
    #[arg(long, conflicts_with = "time")]
    record: bool,
    /// Also prints a line for each kernel
    #[arg(long, conflicts_with = "time")]
    kernels: bool,
    /// Times the jobs with CUDA's events instead, as scripts/bench does on a GPU
    #[arg(long)]
    time: bool,
    /// Counts a sum and a product beside CubeCL's instead
    #[arg(long)]
    cubecl: bool,
    /// Counts one job in this process, and prints JSON
    #[arg(long, hide = true)]
    alone: bool,
    /// Only these jobs, as the table names them
    jobs: Vec<String>,
}

fn chosen(Arguments { jobs: names, cubecl, .. }: &Arguments) -> Result<Vec<&'static Job>> {
    let every_job = || JOBS.iter().chain(jobs::cubecl::JOBS);
    let all = Vec::from_iter(every_job().map(|job| job.name));
    for name in names {
        ensure!(
            all.contains(&name.as_str()),
            "there is no job `{name}`; the jobs are: {}",
            all.join(", ")
        );
    }
    if names.is_empty() {
        return Ok(Vec::from_iter(if *cubecl { jobs::cubecl::JOBS } else { JOBS }));
    }
    Ok(every_job().filter(|job| names.iter().any(|name| name == job.name)).collect())
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::parse();
    let jobs = chosen(&arguments)?;
    let scale = if arguments.short { Scale::Short } else { Scale::Full };
    if arguments.time {
        return time::report(&jobs, arguments.short).map(|()| ExitCode::SUCCESS);
    }
    if arguments.alone {
        println!("{}", serde_json::to_string(&count::here(jobs[0], scale)?)?);
        return Ok(ExitCode::SUCCESS);
    }
    let rows = count::side_by_side(&jobs, scale)?;
    if arguments.record {
        targets::record(&rows, scale)?;
    }
    let misses = targets::misses(&rows, scale)?;
    table::print(&rows, &misses);
    if arguments.kernels {
        table::print_kernels(&rows);
    }
    // A short job is mostly its fixed costs.
    let reaches_goals =
        scale == Scale::Short || arguments.cubecl || table::print_goals(&jobs, &rows);
    let is_ranked = !arguments.jobs.is_empty() || arguments.cubecl || ladders::check(scale)?;
    let holding = misses.iter().filter(|missed| missed.is_empty()).count();
    println!("\n{holding} of {} rows hold their targets.", rows.len());
    Ok(if is_ranked && reaches_goals && holding == rows.len() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
