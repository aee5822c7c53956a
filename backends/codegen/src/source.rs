//! Puts a kernel's source together.

use std::collections::HashMap;

use skel_ir::lower::{self, Lowering};
use skel_ir::program::FaultSite;

use crate::glue::Glue;
use crate::printer::Printer;
use crate::tiling::{Tiling, square_side};
use crate::{Dialect, Kernel, Node, Pass, Schedule, Target};

/// Up to this many operations, the tree across a group is unrolled.
const CHEAP_OPERATOR: u64 = 32;

/// A printed kernel, and how to launch it.
#[derive(Clone, Debug)]
pub struct Source {
    /// The whole program.
    pub text: String,
    /// The name of its entry point.
    pub name: String,
    /// The threads in a group.
    pub group: usize,
    /// The most elements in a tile. A launch may choose any smaller power of two. For a
    /// transpose, it is the side of a square.
    pub tile: usize,
    /// A report names the site with this position, counting from one.
    pub sites: Vec<FaultSite>,
    /// Whether the device needs `f64`.
    pub uses_f64: bool,
}

macro_rules! text {
    ($($path:literal),*) => { concat!($(include_str!(concat!("c/", $path, ".c")), "\n"),*) };
}

impl Kernel {
    /// Prints the kernel for a device.
    pub fn print(&self, target: &Target) -> Result<Source, lower::Error> {
        let defines: Vec<_> = [Some(&self.input), self.operator.as_ref()]
            .into_iter()
            .flatten()
            .flat_map(Node::functions)
            .collect();
        let (mut lowering, mut functions) = (Lowering::default(), HashMap::new());
        for &define in &defines {
            functions.insert(define as usize, lowering.add(define)?);
        }
        let program = lowering.finish();
        let called: Vec<_> = defines
            .iter()
            .map(|&define| &program.functions[functions[&(define as usize)]])
            .collect();
        let cost = called.iter().map(|function| function.cost).fold(0, u64::saturating_add);
        let tiling = Tiling::choose(self, cost, target);

        let mut printer = Printer::new(&program);
        let names: Vec<&str> = called.iter().rev().take(3).map(|function| function.name).collect();
        let name = printer.globals.global(
            &format!("{:?}", self.pass).to_lowercase(),
            &format!("{}_kernel", names.join("_")),
        );
        let tables = printer.tables();
        let bodies: String = (0..program.functions.len()).map(|id| printer.function(id)).collect();
        let glue = Glue::new(&mut printer, &functions, target.schedule).print(self, &tiling);

        let (before, after) = self.schedule_text(target.schedule);
        let tile =
            if self.pass == Pass::Transpose { square_side(self, target) } else { tiling.tile() };
        let constants = self.constants(&name, &tiling, cost, tile);
        let text = [
            constants.as_str(),
            match target.dialect {
                Dialect::Cuda => text!("cuda"),
                Dialect::OpenCl => text!("opencl"),
            },
            if program.sites.is_empty() { "" } else { text!("fault") },
            &printer.builtins.definitions,
            &printer.type_definitions,
            &tables,
            &bodies,
            before,
            &glue,
            after,
        ];
        let text = text
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(str::trim_end)
            .collect::<Vec<_>>()
            .join("\n\n")
            + "\n";
        Ok(Source {
            text,
            name,
            group: tiling.group,
            tile,
            uses_f64: printer.uses_f64,
            sites: program.sites,
        })
    }

    fn constants(&self, name: &str, tiling: &Tiling, cost: u64, tile: usize) -> String {
        let constants = [
            ("NAME", name.to_string()),
            ("GROUP", tiling.group.to_string()),
            ("RUN", tiling.run.to_string()),
            ("SIDE", tile.to_string()),
            ("WARP", tiling.warp.to_string()),
            ("TEAM", tiling.team.to_string()),
            ("STAGE_WORDS", tiling.stage_words(self).to_string()),
            ("UNROLL_IF_CHEAP", if cost <= CHEAP_OPERATOR { "UNROLL" } else { "" }.to_string()),
            ("INCLUSIVE", Kernel::INCLUSIVE.to_string()),
            ("STREAMING", Kernel::STREAMING.to_string()),
        ];
        constants.into_iter().map(|(name, value)| format!("#define {name} {value}\n")).collect()
    }

    /// What stands before the glue, and what after it.
    fn schedule_text(&self, schedule: Schedule) -> (&'static str, &'static str) {
        let after = match (schedule, self.pass) {
            (Schedule::Gpu, Pass::Map) => text!("gpu/evaluate", "gpu/map"),
            (Schedule::Gpu, Pass::Totals) => text!("gpu/evaluate", "gpu/tree", "gpu/totals"),
            (Schedule::Gpu, Pass::Sweep) => text!("gpu/evaluate", "gpu/tree", "gpu/sweep"),
            (Schedule::Gpu, Pass::Scatter) => text!("gpu/evaluate", "gpu/scatter"),
            (Schedule::Gpu, Pass::Transpose) => text!("gpu/evaluate", "transpose"),
            (Schedule::Chunked, Pass::Scatter) => text!("chunked/evaluate", "chunked/scatter"),
            (Schedule::Chunked, Pass::Transpose) => text!("chunked/evaluate", "transpose"),
            (Schedule::Chunked, Pass::Map) => text!("chunked/evaluate", "chunked/map"),
            (Schedule::Chunked, Pass::Totals) => {
                text!("chunked/evaluate", "chunked/tree", "chunked/totals")
            }
            (Schedule::Chunked, Pass::Sweep) => {
                text!("chunked/evaluate", "chunked/tree", "chunked/sweep")
            }
        };
        (
            if schedule == Schedule::Gpu {
                text!("tile", "gpu/team")
            } else {
                text!("tile", "chunked/host")
            },
            after,
        )
    }
}
