//! A bar for long work, on a terminal.

use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use skel::Context;
use skel_algorithms::Task;

const STEPS: u64 = 1000;
/// The clock runs on between reports.
const TICK: Duration = Duration::from_millis(200);

pub fn with_bar<R>(context: &Context, what: &'static str, work: impl FnOnce(Task) -> R) -> R {
    if !std::io::stderr().is_terminal() {
        return work(context.into());
    }
    let style = ProgressStyle::with_template("{prefix} [{bar:40}] {percent}%, {elapsed}")
        .expect("it is a template");
    let bar = ProgressBar::new(STEPS).with_style(style.progress_chars("=> ")).with_prefix(what);
    bar.enable_steady_tick(TICK);
    let result = work(Task::watched(context, &|done| {
        bar.set_position((done * STEPS as f64) as u64);
        ControlFlow::Continue(())
    }));
    bar.finish_and_clear();
    result
}
