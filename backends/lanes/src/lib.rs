//! Runs device code on many elements at once, one in each SIMD lane.
//!
//! A compiler vectorises only an innermost loop, and none with an early exit. So a function is
//! instead broken into steps such as "multiply these two values", and each step is a loop over a
//! *gang* of up to 512 elements, compiled beforehand. No machine code is made at run time.
//!
//! 1. `build` inlines all calls and takes structs apart, which gives a `graph` of single numbers.
//! 2. `analysis` finds the values that are needed, and those that differ between lanes.
//! 3. `emit` orders the steps and gives each value a register.
//! 4. `machine` runs them. A mask tells which lanes have taken a branch, or are still in a loop.
//!
//! The masks follow Pharr and Mark's ISPC (2012). Unlike there, a gang is many vectors long: the
//! cost of choosing the next step is then small, and a loop can pack its last lanes together.

mod analysis;
mod build;
mod emit;
mod graph;
mod layout;
mod machine;
mod methods;
mod operand;
mod operation;
mod routine;

use skel_ir::program::{Function, Program};

pub use layout::{Layout, Tag};
pub use machine::{Code, Fault, MOST_LANES, is_supported};
pub use operand::{Number, Operand, Output, Place};
pub use routine::{Lane, Routine};

/// Finds a compiled form of a device function, which is faster than its steps one by one.
pub type Library = fn(&Function) -> Option<Routine>;

/// Why a function cannot run on lanes.
#[derive(Clone, Debug)]
pub struct Obstacle {
    /// The function, which may be a helper.
    pub function: &'static str,
    /// Its source file.
    pub file: &'static str,
    /// The line in that file.
    pub line: u32,
    /// What stands in the way.
    pub cause: String,
}

impl Code {
    /// Translates an operand, whose calls are to functions of `program`.
    ///
    /// # Panics
    ///
    /// Unless lanes [are supported](is_supported).
    pub fn new(
        program: &Program,
        library: Library,
        operand: &Operand,
        output: &Output,
    ) -> Result<Code, Obstacle> {
        let graph = build::graph(program, library, operand, output)?;
        let facts = analysis::Facts::of(&graph);
        Ok(emit::code(graph, facts))
    }
}
