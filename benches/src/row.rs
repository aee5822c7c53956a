//! A line of the table.

use std::fmt;

use serde::{Deserialize, Serialize};

/// One job on one of our devices. A ratio is our speed divided by the other's.
#[derive(Serialize, Deserialize)]
pub struct Row {
    pub job: String,
    pub size: String,
    pub device: String,
    pub seconds: f64,
    /// The fastest on the same device, or else on the CPU.
    pub peer: String,
    pub peer_seconds: f64,
    pub ratio: f64,
    /// The ratio to a [`Limit`](crate::Limit), and its name.
    pub share: Option<(f64, String)>,
    pub targets: Vec<Target>,
}

#[derive(Serialize, Deserialize)]
pub struct Target {
    pub least: f64,
    pub other: String,
    pub found: f64,
}

impl Target {
    fn holds(&self) -> bool {
        self.found >= self.least
    }
}

impl Row {
    pub const HEADER: &str = "| Job | Size | Device | Time | Fastest peer | Its time | Ratio | Of the limit | Target |\n\
                              |---|---|---|--:|---|--:|--:|--:|---|";

    pub fn holds(&self) -> bool {
        self.targets.iter().all(Target::holds)
    }
}

/// To three digits.
fn rounded(value: f64) -> String {
    format!("{value:.*}", if value < 9.995 { 2 } else { usize::from(value < 99.95) })
}

fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (scale, unit) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1e-9, "ns"));
    format!("{} {unit}", rounded(seconds / scale))
}

/// A line of Markdown. A loss and a missed target are bold.
impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bold_if =
            |is_bad: bool, text: String| if is_bad { format!("**{text}**") } else { text };
        let targets = self.targets.iter().map(|target @ Target { least, other, found }| {
            let goal = if *other == self.peer {
                format!("{least}×")
            } else {
                format!("{least}× {other} ({})", rounded(*found))
            };
            bold_if(!target.holds(), goal + if target.holds() { "" } else { ", missed" })
        });
        let cells = [
            &self.job,
            &self.size,
            &self.device,
            &duration(self.seconds),
            &self.peer,
            &duration(self.peer_seconds),
            &bold_if(self.ratio < 1.0, rounded(self.ratio)),
            &self
                .share
                .as_ref()
                .map_or(String::new(), |(share, of)| format!("{:.0}% of {of}", 100.0 * share)),
            &Vec::from_iter(targets).join("; "),
        ];
        write!(formatter, "| {} |", cells.map(String::as_str).join(" | "))
    }
}
