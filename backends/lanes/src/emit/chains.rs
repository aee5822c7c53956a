//! Orders float operations so that each takes its operand from the running total where it can.
//!
//! A value that is used once is not computed where it stands, but when its user needs it.

use std::collections::{HashMap, HashSet};

use super::lifetimes::joins;
use super::steps::{Kind, Step, Steps};
use crate::graph::{Class, Float, Label, NOTHING, Node, Operation, Origin, Value};
use crate::machine::{Action, Link, Source};

/// It bounds the recursion.
const TALLEST_TREE: usize = 48;

#[derive(Default)]
pub struct Chains {
    /// The values that wait for their user.
    deferred: HashSet<Value>,
    /// The current chain, with what it has stored, and what its total is.
    links: Vec<Step>,
    stored: HashSet<Value>,
    total: Option<Value>,
    class: Option<Class>,
}

impl Chains {
    pub fn writes(&self, value: Value) -> bool {
        self.stored.contains(&value)
    }

    pub fn take(&mut self) -> Vec<Step> {
        (self.total, self.class) = (None, None);
        self.stored.clear();
        std::mem::take(&mut self.links)
    }
}

impl Steps<'_> {
    /// That of the chains that can compute a value.
    fn chain_class(&self, value: Value) -> Option<Class> {
        match self.graph[value] {
            _ if !self.facts.varies(value) || self.facts.uses(value) == 0 => None,
            Origin::Computed(Operation::Float(_, class), _) => Some(class),
            Origin::Computed(Operation::Select, _) => Some(self.graph.class(value)),
            _ => None,
        }
    }

    /// Picks the values to defer, among nodes without a branch.
    pub fn plan_chains(&mut self, stretch: &[Node]) {
        let mut heights = HashMap::new();
        for node in stretch {
            let &Node::Define(value) = node else { continue };
            let Some(class) = self.chain_class(value) else { continue };
            let mut height = 0;
            for operand in self.graph.operands(value) {
                let is_alike =
                    self.chain_class(operand) == Some(class) && self.graph.class(operand) == class;
                if let Some(&below @ ..TALLEST_TREE) = heights.get(&operand)
                    && is_alike
                    && self.facts.uses(operand) == 1
                {
                    self.chains.deferred.insert(operand);
                    height = height.max(below + 1);
                }
            }
            heights.insert(value, height);
        }
    }

    /// Defers the values that only a jump uses, among those that a stretch defines before it.
    pub fn plan_jump(&mut self, stretch: &[Node]) {
        let [before @ .., Node::Jump(label, arrival)] = stretch else { return };
        let sources: HashSet<Value> =
            joins(self.graph, self.facts, *label).map(|join| join.sources[*arrival]).collect();
        for node in before {
            if let Node::Define(value) = *node
                && sources.contains(&value)
                && self.facts.uses(value) == 1
                && self.chain_class(value) == Some(self.graph.class(value))
            {
                self.chains.deferred.insert(value);
            }
        }
    }

    /// Computes those. One whose join the others still need comes later, and can then overwrite it.
    pub fn prepare_jump(&mut self, label: Label, arrival: usize) {
        let joins =
            joins(self.graph, self.facts, label).map(|join| (join.value, join.sources[arrival]));
        let deferred = joins.filter(|(_, source)| self.is_deferred(*source));
        let mut waiting =
            Vec::from_iter(deferred.map(|(join, source)| (join, source, self.inputs(source))));
        while !waiting.is_empty() {
            let is_needed = |join: Value| {
                waiting.iter().any(|(other, _, inputs)| *other != join && inputs.contains(&join))
            };
            let next = waiting.iter().position(|(join, ..)| !is_needed(*join)).unwrap_or(0);
            let (_, source, _) = waiting.remove(next);
            self.chains.deferred.remove(&source);
            self.define_in_chain(source);
        }
    }

    /// The registers that computing a deferred value reads.
    fn inputs(&self, value: Value) -> HashSet<Value> {
        let (mut inputs, mut unseen) = (HashSet::new(), vec![value]);
        while let Some(value) = unseen.pop() {
            if self.is_deferred(value) {
                unseen.extend(self.graph.operands(value));
            } else {
                inputs.insert(value);
            }
        }
        inputs
    }

    pub fn define_in_chain(&mut self, value: Value) {
        if self.is_deferred(value) {
            return;
        }
        let class = self.chain_class(value);
        if self.chains.class != class {
            self.end_chain();
        }
        self.chains.class = class;
        self.compute(value);
        self.store(value);
    }

    fn is_deferred(&self, value: Value) -> bool {
        self.chains.deferred.contains(&value)
    }

    /// Whether it is in the total, or is still to be computed there.
    fn is_at_hand(&self, value: Value) -> bool {
        self.is_deferred(value) || self.chains.total == Some(value)
    }

    fn store(&mut self, value: Value) {
        self.chains.links.last_mut().expect("it has been computed").writes[0] = value;
        self.chains.stored.insert(value);
    }

    /// Has the value in a register.
    fn settle(&mut self, value: Value) {
        if self.is_deferred(value) {
            self.compute(value);
            self.store(value);
        }
    }

    /// Has the value in the total.
    fn bring(&mut self, value: Value) {
        if self.is_deferred(value) {
            self.compute(value);
        } else if self.chains.total != Some(value) {
            self.link(Action::Copy, [Some(value), None]);
            self.chains.total = Some(value);
        }
    }

    fn source(&self, operand: Option<Value>) -> Source {
        operand.map_or(Source::Total, |value| {
            if self.facts.varies(value) { Source::Varying } else { Source::Uniform }
        })
    }

    /// An operand that is `None` is the total.
    fn link(&mut self, action: Action, operands: [Option<Value>; 2]) {
        let class = self.chains.class.expect("a chain has begun");
        let kind = Kind::Link(class, action, operands.map(|operand| self.source(operand)));
        self.chains.links.push(Step::new(
            kind,
            &operands.map(|operand| operand.unwrap_or(NOTHING)),
            &[],
        ));
    }

    fn compute(&mut self, value: Value) {
        self.chains.deferred.remove(&value);
        let Origin::Computed(operation, [a, b, c]) = self.graph[value] else {
            unreachable!("it is in a chain")
        };
        let Operation::Float(float, _) = operation else {
            self.select(a, b, c);
            self.chains.total = Some(value);
            return;
        };
        match float {
            Float::Neg => self.unary(Action::Neg, a),
            Float::Abs => self.unary(Action::Abs, a),
            Float::Sqrt => self.unary(Action::Sqrt, a),
            Float::Add | Float::Sub => self.sum(float == Float::Add, a, b),
            Float::Mul if a == b => self.unary(Action::Square, a),
            Float::Mul => self.binary(Action::Mul, a, b),
            Float::Div => self.binary(Action::Div, a, b),
            Float::Min => self.binary(Action::Min, a, b),
            Float::Max => self.binary(Action::Max, a, b),
            Float::MulAdd | Float::MulSub => self.fused(float == Float::MulAdd, [a, b], c),
            Float::Less => return self.binary(Action::Less, a, b),
            Float::LessOrEqual => return self.binary(Action::LessOrEqual, a, b),
            Float::Equal => return self.binary(Action::Equal, a, b),
        }
        self.chains.total = Some(value);
    }

    fn unary(&mut self, action: Action, operand: Value) {
        if self.is_at_hand(operand) {
            self.bring(operand);
            return self.link(action, [None, None]);
        }
        self.link(action, [Some(operand), None]);
    }

    fn binary(&mut self, action: Action, left: Value, right: Value) {
        if self.is_deferred(left) {
            self.settle(right);
            self.bring(left);
        } else if self.is_deferred(right) {
            self.bring(right);
        }
        let [first, second] =
            [left, right].map(|value| Some(value).filter(|_| self.chains.total != Some(value)));
        let commutes = matches!(action, Action::Add | Action::Mul | Action::Equal);
        let forms = [[first, second]].into_iter().chain(commutes.then_some([second, first]));
        let mut forms =
            forms.filter(|form| Link::exists(action, form.map(|operand| self.source(operand))));
        match forms.next() {
            Some(form) => self.link(action, form),
            None => {
                self.bring(left);
                self.link(action, [None, Some(right)]);
            }
        }
    }

    fn sum(&mut self, adds: bool, left: Value, right: Value) {
        let factors = |value: Value| match self.graph[value] {
            Origin::Computed(Operation::Float(Float::Mul, _), [x, y, _])
                if self.is_deferred(value) =>
            {
                Some([x, y])
            }
            _ => None,
        };
        let (product, factors, rest) = match (factors(left), factors(right)) {
            (_, Some(factors)) if self.is_at_hand(left) => (right, factors, left),
            (Some(factors), _) if adds && self.is_at_hand(right) => (left, factors, right),
            _ => return self.binary(if adds { Action::Add } else { Action::Sub }, left, right),
        };
        self.chains.deferred.remove(&product);
        if adds && factors[0] == factors[1] {
            self.settle(factors[0]);
            self.bring(rest);
            return self.link(Action::AddSquare, [Some(factors[0]), None]);
        }
        self.onto(if adds { Action::AddProduct } else { Action::SubProduct }, factors, rest);
    }

    fn fused(&mut self, adds: bool, [x, y]: [Value; 2], term: Value) {
        let [x, y] = if self.is_at_hand(x) { [x, y] } else { [y, x] };
        if adds && self.is_at_hand(x) && !self.is_deferred(term) {
            self.settle(y);
            self.bring(x);
            return self.link(Action::ScaleAndAdd, [Some(y), Some(term)]);
        }
        self.onto(if adds { Action::MulAdd } else { Action::MulSub }, [x, y], term);
    }

    /// Adds a product to a term, or takes it away.
    fn onto(&mut self, action: Action, [x, y]: [Value; 2], term: Value) {
        self.settle(x);
        self.settle(y);
        let factors = if self.facts.varies(y) && !self.facts.varies(x) {
            [y, x]
        } else {
            [self.spread(x), y]
        };
        self.bring(term);
        self.link(action, factors.map(Some));
    }

    fn select(&mut self, test: Value, then: Value, otherwise: Value) {
        let test = self.spread(test);
        let (action, kept, other) = match self.is_at_hand(otherwise) && !self.is_deferred(then) {
            true => (Action::ReplaceIf, otherwise, then),
            false => (Action::ReplaceUnless, then, otherwise),
        };
        self.settle(other);
        self.bring(kept);
        self.link(action, [Some(test), Some(other)]);
    }
}
