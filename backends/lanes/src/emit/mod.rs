//! Turns a graph into instructions: first a list of steps on values, and then registers for those.

mod chains;
mod instructions;
mod lifetimes;
mod registers;
mod steps;

use crate::Code;
use crate::analysis::Facts;
use crate::graph::Graph;

pub fn code(mut graph: Graph, mut facts: Facts) -> Code {
    let steps = steps::of(&mut graph, &mut facts);
    instructions::of(&steps, graph, &facts)
}
