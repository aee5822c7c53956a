//! Which values are needed, and which differ between lanes.

use crate::graph::{Condition, Graph, Label, Node, Origin, Space, Value};

pub struct Facts {
    /// How many needed values and effects use each value.
    uses: Vec<u32>,
    varies: Vec<bool>,
    /// For each block, whether lanes can reach its end at different times.
    parks: Vec<bool>,
}

/// What stands around a node.
#[derive(Clone, Copy, PartialEq)]
enum Enclosure {
    Label(Label),
    /// An `if` that only some lanes take.
    Split,
}

impl Facts {
    pub fn of(graph: &Graph) -> Facts {
        let mut facts = Facts {
            uses: count_uses(graph),
            varies: graph.values.iter().map(|(_, origin)| *origin == Origin::Lane).collect(),
            parks: vec![false; graph.joins.len()],
        };
        // A loop carries what varies back to its start.
        while facts.spread(graph, &graph.body, &mut Vec::new()) {}
        facts
    }

    pub fn uses(&self, value: Value) -> u32 {
        self.uses[value.0 as usize]
    }

    pub fn varies(&self, value: Value) -> bool {
        self.varies[value.0 as usize]
    }

    /// Takes in a value that has been added to the graph.
    pub fn add(&mut self, varies: bool) {
        self.uses.push(u32::MAX);
        self.varies.push(varies);
    }

    pub fn parks(&self, label: Label) -> bool {
        self.parks[label]
    }

    /// Says whether it has found anything new.
    fn spread(&mut self, graph: &Graph, nodes: &[Node], around: &mut Vec<Enclosure>) -> bool {
        let mut is_new = false;
        for node in nodes {
            let outer = around.len();
            match node {
                Node::Define(value) => {
                    let is_private = matches!(graph[*value], Origin::Loaded(from) if from.space == Space::Private);
                    let follows = graph.operands(*value).iter().any(|&other| self.varies(other));
                    is_new |= self.mark(*value, is_private || follows);
                }
                Node::If(Condition(test, _), body) => {
                    around.extend(self.varies(*test).then_some(Enclosure::Split));
                    is_new |= self.spread(graph, body, around);
                }
                Node::Block(label, body) => {
                    around.push(Enclosure::Label(*label));
                    is_new |=
                        self.spread(graph, body, around) | self.spread_to_joins(graph, *label);
                }
                Node::Loop(label, body) => {
                    around.push(Enclosure::Label(*label));
                    is_new |=
                        self.spread_to_joins(graph, *label) | self.spread(graph, body, around);
                }
                Node::Jump(label, _) => {
                    let mut left =
                        around.iter().rev().take_while(|&&at| at != Enclosure::Label(*label));
                    let leaves_some_behind = left.any(|at| match at {
                        Enclosure::Label(inner) => self.parks[*inner],
                        Enclosure::Split => true,
                    });
                    is_new |=
                        leaves_some_behind && !std::mem::replace(&mut self.parks[*label], true);
                }
                Node::Store(..) | Node::FaultIf(_) => {}
            }
            around.truncate(outer);
        }
        is_new
    }

    fn spread_to_joins(&mut self, graph: &Graph, label: Label) -> bool {
        graph.joins[label].iter().fold(false, |is_new, join| {
            let follows = join.sources.iter().any(|&source| self.varies(source));
            self.mark(join.value, self.parks[label] || follows) | is_new
        })
    }

    fn mark(&mut self, value: Value, varies: bool) -> bool {
        varies && !std::mem::replace(&mut self.varies[value.0 as usize], true)
    }
}

fn count_uses(graph: &Graph) -> Vec<u32> {
    let (mut used, mut sources) = (Vec::new(), vec![&[][..]; graph.values.len()]);
    let mut lists = vec![&graph.body];
    while let Some(nodes) = lists.pop() {
        for node in nodes {
            match node {
                Node::Store(access, value) => used.extend([access.address, *value]),
                Node::FaultIf(Condition(test, _)) => used.push(*test),
                Node::If(Condition(test, _), body) => {
                    used.push(*test);
                    lists.push(body);
                }
                Node::Block(label, body) | Node::Loop(label, body) => {
                    for join in &graph.joins[*label] {
                        sources[join.value.0 as usize] = &join.sources;
                    }
                    lists.push(body);
                }
                Node::Define(_) | Node::Jump(..) => {}
            }
        }
    }
    let mut uses = vec![0; graph.values.len()];
    while let Some(value) = used.pop() {
        let position = value.0 as usize;
        uses[position] += 1;
        if uses[position] == 1 {
            used.extend(graph.operands(value).iter().chain(sources[position]));
        }
    }
    uses
}
