//! Prints the counts as Markdown.

use crate::count::Row;
use crate::goals::Finding;
use crate::jobs::Job;
use crate::model::WARP;
use crate::summary::Summary;

const HEADINGS: [&str; 19] = [
    "Job",
    "By",
    "Launches",
    "Waits",
    "To device, B",
    "To host, B",
    "Bytes / n",
    "Used",
    "Instructions / n",
    "Lanes",
    "Conflicts / n",
    "Barriers",
    "Atomics",
    "Critical path",
    "Registers",
    "Spills, B",
    "Occupancy",
    "Modelled A100, µs",
    "Over the peer's",
];

/// To three digits, unless it has more before the point.
pub fn rounded(value: f64) -> String {
    let decimals = [99.95, 9.995, 0.9995].into_iter().take_while(|&limit| value < limit).count();
    if value == 0.0 { "0".to_string() } else { format!("{value:.decimals$}") }
}

fn share(part: f64) -> String {
    if part > 0.0 { format!("{:.0}%", 100.0 * part) } else { String::new() }
}

fn cells(own: &Summary, elements: usize) -> [String; 16] {
    let each = |count: u64| rounded(count as f64 / elements as f64);
    // A lower bound has no kernel.
    let of_kernels =
        |count: u64| if own.kernels.is_empty() { String::new() } else { count.to_string() };
    [
        own.launches.to_string(),
        own.waits.to_string(),
        own.bytes_to_device.to_string(),
        own.bytes_to_host.to_string(),
        each(own.moved_bytes),
        share(own.used_bytes as f64 / own.moved_bytes as f64),
        each(own.instructions),
        share(own.active_lanes as f64 / (own.instructions * WARP) as f64),
        each(own.conflicts),
        of_kernels(own.barriers),
        of_kernels(own.atomics),
        of_kernels(own.critical_path),
        of_kernels(own.registers),
        of_kernels(own.spills),
        share(own.occupancy),
        rounded(own.modelled_seconds * 1e6),
    ]
}

fn print_heading(headings: &[&str]) {
    println!("| {} |\n|---|---|{}", headings.join(" | "), "--:|".repeat(headings.len() - 2));
}

pub fn print(rows: &[Row], misses: &[Vec<String>]) {
    println!(
        "Counts of the simulated driver. The time is a model's, and was not measured on any GPU.\n"
    );
    print_heading(&HEADINGS);
    for row in rows {
        let [ours, peer] =
            [&row.ours, &row.peer].map(|own| cells(own, row.size.elements).join(" | "));
        let ratio = row.ours.modelled_seconds / row.peer.modelled_seconds;
        let emphasis = if ratio > 1.005 { "**" } else { "" };
        println!("| {} | skel | {ours} | {emphasis}{}{emphasis} |", row.job, rounded(ratio));
        println!("| {} | {} | {peer} | |", row.size.text, row.peer_name);
    }
    for (row, missed) in rows.iter().zip(misses).filter(|(_, missed)| !missed.is_empty()) {
        println!("\n`{}` misses its target: {}.", row.job, missed.join("; "));
    }
}

/// Says whether all are reached.
pub fn print_goals(jobs: &[&Job], rows: &[Row]) -> bool {
    println!("\n| Job | Its goal |\n|---|---|");
    let mut reaches_all = true;
    for (goal, row) in jobs.iter().zip(rows).filter_map(|(job, row)| Some((job.goal?, row))) {
        let findings = goal.findings(&row.ours, &row.peer, row.size.least_bytes);
        reaches_all &= findings.iter().all(|own| own.holds);
        let text = |Finding { text, holds }| if holds { text } else { format!("**{text}**") };
        println!("| {} | {} |", row.job, Vec::from_iter(findings.into_iter().map(text)).join("; "));
    }
    reaches_all
}

pub fn print_kernels(rows: &[Row]) {
    println!("\nThe model's three bounds are in µs.\n");
    print_heading(&[
        "Job",
        "Kernel",
        "Launches",
        "Bytes / n",
        "Instructions / n",
        "Memory",
        "Issue",
        "Latency",
    ]);
    for row in rows {
        for kernel in row.ours.kernels.iter().chain(&row.peer.kernels) {
            let each = [kernel.moved_bytes, kernel.instructions]
                .map(|count| count as f64 / row.size.elements as f64);
            let figures = Vec::from_iter(
                each.into_iter().chain(kernel.bounds.map(|own| own * 1e6)).map(rounded),
            );
            println!(
                "| {} | {:.70} | {} | {} |",
                row.job,
                kernel.name,
                kernel.launches,
                figures.join(" | ")
            );
        }
    }
}
