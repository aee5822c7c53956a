//! How long each value needs its register, in positions among the steps.

use std::collections::HashMap;

use super::steps::{Kind, Step};
use crate::analysis::Facts;
use crate::graph::{Graph, Join, Label, Value};

pub struct Lifetimes {
    /// The last position that reads each value. One from outside a loop lasts to the loop's end.
    pub ends: Vec<usize>,
    /// The position of the `End` of each `If`, `Block` and `Loop`.
    pub closings: HashMap<usize, usize>,
    /// The blocks whose first jump is in a loop within them, and so may be made many times.
    pub repeated: Vec<bool>,
    /// For a value that a loop carries back to its start, the join that it becomes.
    pub successors: HashMap<Value, Value>,
}

/// Those that are needed.
pub fn joins<'a>(
    graph: &'a Graph,
    facts: &'a Facts,
    label: Label,
) -> impl Iterator<Item = &'a Join> {
    graph.joins[label].iter().filter(|join| facts.uses(join.value) > 0)
}

impl Lifetimes {
    pub fn of(steps: &[Step], graph: &Graph, facts: &Facts) -> Lifetimes {
        let closings = closings(steps);
        let (mut starts, mut ends) = (vec![0; graph.values.len()], vec![0; graph.values.len()]);
        let (mut openings, mut repeated) =
            (vec![0; graph.joins.len()], vec![false; graph.joins.len()]);
        // The first and the last position of each loop around the current step.
        let mut loops: Vec<(usize, usize)> = Vec::new();
        for (position, step) in steps.iter().enumerate() {
            loops.retain(|&(_, last)| last >= position);
            let sources =
                |label, arrival| joins(graph, facts, label).map(move |join| join.sources[arrival]);
            let (mut reads, mut writes) = (step.reads.to_vec(), step.writes.to_vec());
            match step.kind {
                Kind::Jump(label, arrival) => {
                    reads.extend(sources(label, arrival));
                    repeated[label] |=
                        arrival == 0 && loops.last().is_some_and(|inner| inner.0 > openings[label]);
                }
                Kind::Loop(label) => reads.extend(sources(label, 0)),
                _ => {}
            }
            for value in reads.into_iter().map(|value| value.0 as usize) {
                let around = loops.iter().find(|&&(first, _)| first > starts[value]);
                ends[value] = ends[value].max(around.map_or(position, |&(_, last)| last));
            }
            let mut written_until = position;
            if let Kind::Block(label) | Kind::Loop(label) = step.kind {
                openings[label] = position;
                writes.extend(joins(graph, facts, label).map(|join| join.value));
                match step.kind {
                    Kind::Loop(_) => loops.push((position, closings[&position])),
                    _ => written_until = closings[&position],
                }
            }
            for value in writes {
                (starts[value.0 as usize], ends[value.0 as usize]) = (position, written_until);
            }
        }
        Lifetimes { ends, closings, repeated, successors: successors(steps, graph, facts) }
    }

    pub fn end(&self, value: Value) -> usize {
        self.ends[value.0 as usize]
    }
}

fn closings(steps: &[Step]) -> HashMap<usize, usize> {
    let (mut open, mut closings) = (Vec::new(), HashMap::new());
    for (position, step) in steps.iter().enumerate() {
        match step.kind {
            Kind::If(_) | Kind::Block(_) | Kind::Loop(_) => open.push(position),
            Kind::End => closings.extend(open.pop().map(|opening| (opening, position))),
            _ => {}
        }
    }
    closings
}

fn successors(steps: &[Step], graph: &Graph, facts: &Facts) -> HashMap<Value, Value> {
    let mut successors = HashMap::new();
    let is_loop: HashMap<Label, bool> = steps
        .iter()
        .filter_map(|step| match step.kind {
            Kind::Block(label) => Some((label, false)),
            Kind::Loop(label) => Some((label, true)),
            _ => None,
        })
        .collect();
    for step in steps.iter().rev() {
        let Kind::Jump(label, arrival) = step.kind else { continue };
        for join in joins(graph, facts, label) {
            let successor = if is_loop[&label] {
                Some(join.value)
            } else {
                successors.get(&join.value).copied()
            };
            if let Some(successor) = successor.filter(|_| is_loop[&label] || arrival == 0) {
                successors.entry(join.sources[arrival]).or_insert(successor);
            }
        }
    }
    successors
}
