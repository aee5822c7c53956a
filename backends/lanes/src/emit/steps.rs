//! Lists the steps of a graph in order, each for all lanes or, where they agree, for none.

use std::collections::HashSet;

use skel_ir::Scalar;
use skel_ir::program::BinaryOp;

use super::chains::Chains;
use crate::Routine;
use crate::analysis::Facts;
use crate::graph::{
    Access, Class, Condition, Graph, Label, Logic, NOTHING, Node, Operation, Origin, Space, Value,
};
use crate::machine::{self, Action, Kernel, OnScalars, Registers, Source};
use crate::methods::operator;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub kind: Kind,
    pub reads: [Value; 3],
    pub writes: [Value; 2],
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// Computes or loads a value that is the same in all lanes.
    Scalar(OnScalars),
    Number,
    /// Gives a scalar to every lane.
    Spread,
    Logic(Logic),
    Routine(Routine, Option<Kernel<Registers>>),
    Link(Class, Action, [Source; 2]),
    /// It reads the start, the position unless that is the element's, and what it stores.
    Transfer {
        access: Access,
        stride: usize,
        by_element: bool,
    },
    /// These read a test, and hold where it is as given.
    FaultIf(bool),
    If(bool),
    Block(Label),
    Loop(Label),
    /// Closes the innermost `If`, `Block` or `Loop`.
    End,
    Jump(Label, usize),
}

impl Step {
    pub fn new(kind: Kind, reads: &[Value], writes: &[Value]) -> Step {
        fn padded<const N: usize>(values: &[Value]) -> [Value; N] {
            std::array::from_fn(|position| *values.get(position).unwrap_or(&NOTHING))
        }
        Step { kind, reads: padded(reads), writes: padded(writes) }
    }

    /// Whether a transfer is a store.
    pub fn stores(&self) -> bool {
        self.writes[0] == NOTHING
    }

    /// The offset of another transfer, if the two can be made as one.
    pub fn next_field(&self, next: &Step) -> Option<usize> {
        let [own, other] = [self, next].map(|step| match step.kind {
            Kind::Transfer { access, .. }
                if access.space != Space::Private && matches!(access.format.size(), 4 | 8) =>
            {
                Some(access)
            }
            _ => None,
        });
        let is_alike = self.stores() == next.stores() && self.reads[..2] == next.reads[..2];
        (own?.address == other?.address && is_alike).then_some(other?.offset)
    }

    /// Roughly how many vector instructions it takes.
    pub fn cost(&self) -> usize {
        match self.kind {
            Kind::Routine(routine, _) => routine.cost.into(),
            Kind::Link(_, Action::Div | Action::Sqrt, _) => 5,
            Kind::Link(..) | Kind::Spread => 1,
            _ => 0,
        }
    }
}

pub struct Steps<'a> {
    pub graph: &'a mut Graph,
    pub facts: &'a mut Facts,
    list: Vec<Step>,
    pub chains: Chains,
}

pub fn of(graph: &mut Graph, facts: &mut Facts) -> Vec<Step> {
    let body = std::mem::take(&mut graph.body);
    let mut steps = Steps { graph, facts, list: Vec::new(), chains: Chains::default() };
    steps.nodes(&body);
    steps.end_chain();
    steps.needed()
}

impl Steps<'_> {
    /// Drops what nothing reads, such as the addresses that loads have worked out themselves.
    fn needed(mut self) -> Vec<Step> {
        let joins =
            self.graph.joins.iter().flatten().filter(|join| self.facts.uses(join.value) > 0);
        let mut read: HashSet<Value> = joins.flat_map(|join| join.sources.clone()).collect();
        self.list.reverse();
        self.list.retain_mut(|step| {
            let is_read = step.writes.iter().any(|value| *value != NOTHING && read.contains(value));
            // The next link may take the result from the total.
            if let (Kind::Link(..), false) =
                (step.kind, is_read || self.graph.class(step.writes[0]) == Class::Bit)
            {
                step.writes[0] = NOTHING;
            }
            let is_needed = is_read || step.writes[0] == NOTHING;
            read.extend(step.reads.iter().filter(|_| is_needed));
            is_needed
        });
        self.list.reverse();
        self.list
    }

    /// A step goes before the current chain unless it must follow, so that chains are long.
    pub fn push(&mut self, kind: Kind, reads: &[Value], writes: &[Value]) {
        let is_control = matches!(
            kind,
            Kind::If(_) | Kind::Block(_) | Kind::Loop(_) | Kind::End | Kind::Jump(..)
        );
        if is_control || reads.iter().any(|&value| self.chains.writes(value)) {
            self.end_chain();
        }
        self.list.push(Step::new(kind, reads, writes));
    }

    pub fn end_chain(&mut self) {
        self.list.append(&mut self.chains.take());
    }

    pub fn new_value(&mut self, class: Class, origin: Origin, varies: bool) -> Value {
        self.graph.values.push((class, origin));
        self.facts.add(varies);
        Value(self.graph.values.len() as u32 - 1)
    }

    fn constant(&mut self, number: usize) -> Value {
        self.new_value(Class::Wide, Origin::Constant(number as u64), false)
    }

    /// The value in a register of all lanes.
    pub fn spread(&mut self, value: Value) -> Value {
        if self.facts.varies(value) {
            return value;
        }
        let spread = self.new_value(self.graph.class(value), Origin::Joined, true);
        self.push(Kind::Spread, &[value], &[spread]);
        spread
    }

    fn nodes(&mut self, nodes: &[Node]) {
        for stretch in
            nodes.split(|node| matches!(node, Node::If(..) | Node::Block(..) | Node::Loop(..)))
        {
            self.plan_chains(stretch);
            self.plan_jump(stretch);
        }
        for node in nodes {
            let (opening, test, body) = match node {
                Node::If(Condition(test, is_set), body) => (Kind::If(*is_set), *test, body),
                Node::Block(label, body) => (Kind::Block(*label), NOTHING, body),
                Node::Loop(label, body) => (Kind::Loop(*label), NOTHING, body),
                _ => {
                    self.simple(node);
                    continue;
                }
            };
            self.push(opening, &[test], &[]);
            self.nodes(body);
            self.push(Kind::End, &[], &[]);
        }
    }

    fn simple(&mut self, node: &Node) {
        match *node {
            Node::Define(value) if self.facts.uses(value) > 0 => self.define(value),
            Node::Store(access, value) => {
                let value = self.spread(value);
                self.transfer(access, value, NOTHING);
            }
            Node::FaultIf(Condition(test, is_set)) => {
                self.push(Kind::FaultIf(is_set), &[test], &[])
            }
            Node::Jump(label, arrival) => {
                self.prepare_jump(label, arrival);
                self.push(Kind::Jump(label, arrival), &[], &[]);
            }
            _ => {}
        }
    }

    fn define(&mut self, value: Value) {
        let origin = self.graph[value];
        let second = match origin {
            Origin::Computed(Operation::Routine(Routine { results: [_, Some(_)], .. }), _) => {
                Value(value.0 + 1)
            }
            _ => NOTHING,
        };
        match origin {
            Origin::Second => {}
            Origin::Computed(operation, operands) if !self.facts.varies(value) => {
                self.push(Kind::Scalar(operation.scalar()), &operands, &[value, second]);
            }
            Origin::Loaded(access) if !self.facts.varies(value) => {
                let (function, third) = machine::scalar_load(access.format);
                let operands = [access.address, self.constant(access.offset), self.constant(third)];
                self.push(Kind::Scalar(function), &operands, &[value]);
            }
            Origin::Lane => self.push(Kind::Number, &[], &[value]),
            Origin::Loaded(access) => self.transfer(access, NOTHING, value),
            Origin::Computed(Operation::Routine(routine), [left, right, _]) => {
                self.routine(routine, [left, right], [value, second]);
            }
            Origin::Computed(Operation::Logic(logic), [left, right, _]) => {
                let operands = if self.facts.varies(left) { [left, right] } else { [right, left] };
                self.push(Kind::Logic(logic), &operands, &[value]);
            }
            Origin::Computed(Operation::Advance, [address, index, stride]) => {
                let distance = self.scaled(index, self.stride(stride));
                self.routine(
                    operator(BinaryOp::Add, Scalar::U64),
                    [address, distance],
                    [value, NOTHING],
                );
            }
            _ => self.define_in_chain(value),
        }
    }

    fn routine(&mut self, routine: Routine, [left, right]: [Value; 2], results: [Value; 2]) {
        let (kernel, operands) = match routine {
            Routine { varying: None, .. } => (None, [left, right]),
            Routine { mirror: Some(mirror), .. } if !self.facts.varies(left) => {
                (Some(mirror), [right, left])
            }
            Routine { uniform: Some(uniform), .. } if !self.facts.varies(right) => {
                (Some(uniform), [self.spread(left), right])
            }
            Routine { varying, .. } => (varying, [self.spread(left), self.spread(right)]),
        };
        self.push(Kind::Routine(routine, kernel), &operands, &results);
    }

    fn stride(&self, stride: Value) -> usize {
        self.graph.bits(stride).expect("a stride is constant") as usize
    }

    fn scaled(&mut self, index: Value, stride: usize) -> Value {
        if stride == 1 {
            return index;
        }
        let (routine, factor) = match stride.is_power_of_two() {
            true => (operator(BinaryOp::Shl, Scalar::U64), self.constant(stride.ilog2() as usize)),
            false => (operator(BinaryOp::Mul, Scalar::U64), self.constant(stride)),
        };
        let origin = Origin::Computed(Operation::Routine(routine), [index, factor, NOTHING]);
        let product = self.new_value(Class::Wide, origin, self.facts.varies(index));
        self.define(product);
        product
    }

    fn transfer(&mut self, access: Access, stored: Value, loaded: Value) {
        let address = access.address;
        if let Some(&Step {
            kind: Kind::Transfer { access: last, stride, by_element }, reads, ..
        }) = self.list.last()
            && last.address == address
        {
            return self.push(
                Kind::Transfer { access, stride, by_element },
                &[reads[0], reads[1], stored],
                &[loaded],
            );
        }
        let (start, position, stride) = match self.graph[address] {
            _ if !self.facts.varies(address) && access.space == Space::Private => {
                (address, NOTHING, 0)
            }
            Origin::Computed(Operation::Advance, [start, index, stride])
                if self.facts.varies(address) =>
            {
                let stride = self.stride(stride);
                match (self.facts.varies(start), self.facts.varies(index)) {
                    (false, _) => (start, index, stride),
                    (true, false) => (self.scaled(index, stride), start, 1),
                    (true, true) => (NOTHING, address, 1),
                }
            }
            _ => (NOTHING, self.spread(address), 1),
        };
        let by_element = self.graph[position] == Origin::Lane;
        let reads = [start, if by_element { NOTHING } else { position }, stored];
        self.push(Kind::Transfer { access, stride, by_element }, &reads, &[loaded]);
    }
}
