//! Branches and jumps, and the merging of the states that arrive at a label.

use std::collections::HashMap;
use std::rc::Rc;

use super::memory::Address;
use super::places::{Part, Pointer, Target};
use super::{Builder, Built, Key, Leaf, State, Stop, reaches_end};
use crate::graph::{Condition, Join, Label, NOTHING, Node, Origin, Space, Value};

/// An arm of up to this cost is computed in all lanes, which is cheaper than to ask who needs it.
const SPECULATED_COST: usize = 12;

/// A list of nodes that is being built.
#[derive(Default)]
pub struct Region {
    pub nodes: Vec<Node>,
    /// Those of its values, which nothing outside it may use.
    pub keys: Vec<Key>,
    /// The loops around it.
    pub depth: usize,
}

/// A block that is being built.
pub struct Exit {
    label: Label,
    /// The variables from outside it.
    scope: usize,
    /// The state at each jump to it.
    pub arrivals: Vec<State>,
    /// Whether one of those leaves a loop.
    leaves_a_loop: bool,
    depth: usize,
}

/// Makes one value of one for each arrival.
pub type Joiner<'j, 'a> = dyn FnMut(&mut Builder<'a>, &[Value]) -> Value + 'j;

impl<'a> Builder<'a> {
    pub fn push(&mut self, node: Node) {
        self.nodes().push(node);
    }

    fn nodes(&mut self) -> &mut Vec<Node> {
        &mut self.regions.last_mut().expect("the outermost stays open").nodes
    }

    pub fn open_region(&mut self, depth: usize) {
        self.regions.push(Region { depth, ..Region::default() });
    }

    pub fn close_region(&mut self) -> Vec<Node> {
        let region = self.regions.pop().expect("it has been opened");
        for key in &region.keys {
            self.known.remove(key);
        }
        region.nodes
    }

    pub fn label(&mut self) -> Label {
        self.graph.joins.push(Vec::new());
        self.graph.joins.len() - 1
    }

    pub fn condition(&self, test: Value) -> Condition {
        self.negation_of(test).map_or(Condition(test, true), |opposite| Condition(opposite, false))
    }

    /// Gives its position among the exits.
    pub fn open_block(&mut self) -> usize {
        let (label, scope, depth) = (self.label(), self.state.len(), self.depth());
        self.exits.push(Exit { label, scope, arrivals: Vec::new(), leaves_a_loop: false, depth });
        self.open_region(depth);
        self.exits.len() - 1
    }

    pub fn jump(&mut self, exit: usize) -> Built<()> {
        let (depth, exit) = (self.depth(), &mut self.exits[exit]);
        exit.leaves_a_loop |= depth > exit.depth;
        exit.arrivals.push(self.state[..exit.scope].to_vec());
        let jump = Node::Jump(exit.label, exit.arrivals.len() - 1);
        self.push(jump);
        Err(Stop::Left)
    }

    /// Closes the innermost block, whose body has had this outcome.
    pub fn close_block(&mut self, body: Built<()>) -> Built<()> {
        let (position, reaches_its_end) = (self.exits.len() - 1, reaches_end(body)?);
        if reaches_its_end && !self.exits[position].arrivals.is_empty() {
            reaches_end(self.jump(position))?;
        }
        let mut exit = self.exits.pop().expect("it has been opened");
        while self.speculate(&mut exit) {}
        let ends_with_its_jump =
            matches!(self.nodes().last(), Some(Node::Jump(to, 0)) if *to == exit.label);
        if exit.arrivals.is_empty() || ends_with_its_jump {
            // Nothing jumps over anything, so the block is not needed.
            let mut inner = self.regions.pop().expect("it has been opened");
            if let Some(state) = exit.arrivals.pop() {
                (self.state, _) = (state, inner.nodes.pop());
            }
            let outer = self.regions.last_mut().expect("the outermost stays open");
            outer.nodes.append(&mut inner.nodes);
            outer.keys.append(&mut inner.keys);
            self.state.truncate(exit.scope);
            return if reaches_its_end || ends_with_its_jump { Ok(()) } else { Err(Stop::Left) };
        }
        let body = self.close_region();
        self.push(Node::Block(exit.label, body));
        self.state = self.join(&exit);
        Ok(())
    }

    /// Merges the last two jumps to a block into one, if they end two cheap arms.
    fn speculate(&mut self, exit: &mut Exit) -> bool {
        let nodes = &self.regions.last().expect("the block is open").nodes;
        let Some(at) = nodes.iter().rev().skip(1).position(|node| !matches!(node, Node::Define(_)))
        else {
            return false;
        };
        let at = nodes.len() - 2 - at;
        let is_cheap_arm = |arm: &[Node]| match arm {
            [defined @ .., Node::Jump(to, _)] if *to == exit.label => {
                let costs = defined.iter().map(|node| match node {
                    Node::Define(value) => self.graph[*value].cost_if_pure(),
                    _ => None,
                });
                costs.sum::<Option<usize>>().is_some_and(|cost| cost <= SPECULATED_COST)
            }
            _ => false,
        };
        if !matches!(&nodes[at], Node::If(_, arm) if is_cheap_arm(arm) && is_cheap_arm(&nodes[at + 1..]))
        {
            return false;
        }
        let Node::If(Condition(test, is_set), mut arm) = self.nodes().remove(at) else {
            unreachable!()
        };
        let (jump, _) = (arm.pop(), self.nodes().pop());
        for node in &arm {
            if let Node::Define(value) = *node {
                self.remember(value);
            }
        }
        self.nodes().splice(at..at, arm);
        let mut both = exit.arrivals.split_off(exit.arrivals.len() - 2);
        if !is_set {
            both.reverse();
        }
        let merged = self.merge_states(&both, false, &mut |builder, both| {
            builder.select(test, both[0], both[1])
        });
        exit.arrivals.push(merged);
        self.nodes().extend(jump);
        true
    }

    fn join(&mut self, exit: &Exit) -> State {
        let mut made = HashMap::new();
        self.merge_states(&exit.arrivals, exit.leaves_a_loop, &mut |builder, sources| {
            let first = sources[0];
            // What a loop has computed changes while the lanes that have left it wait.
            if sources.iter().all(|&source| source == first)
                && builder.knowledge(first).depth <= exit.depth
            {
                return first;
            }
            *made.entry(sources.to_vec()).or_insert_with(|| {
                let value = builder.new_join(exit.label, sources.to_vec());
                let most = sources.iter().map(|&source| builder.knowledge(source).most).max();
                builder.at_most(value, most.unwrap_or(0))
            })
        })
    }

    pub fn new_join(&mut self, label: Label, sources: Vec<Value>) -> Value {
        let value = self.new_value(self.graph.class(sources[0]), Origin::Joined, self.depth());
        self.graph.joins[label].push(Join { value, sources });
        value
    }

    fn merge_states(
        &mut self,
        states: &[State],
        visits_all: bool,
        join: &mut Joiner<'_, 'a>,
    ) -> State {
        let variables = states[0].iter().enumerate().map(|(slot, first)| {
            if !visits_all && states.iter().all(|state| Rc::ptr_eq(&state[slot], first)) {
                return first.clone();
            }
            let leaves = (0..first.len()).map(|leaf| {
                self.merge(&Vec::from_iter(states.iter().map(|state| &state[slot][leaf])), join)
            });
            Rc::new(leaves.collect())
        });
        variables.collect()
    }

    pub fn select_leaves(&mut self, test: Value, then: &[Leaf], otherwise: &[Leaf]) -> Vec<Leaf> {
        let join =
            &mut |builder: &mut Builder, both: &[Value]| builder.select(test, both[0], both[1]);
        then.iter()
            .zip(otherwise)
            .map(|(then, otherwise)| self.merge(&[then, otherwise], join))
            .collect()
    }

    fn merge(&mut self, leaves: &[&Leaf], join: &mut Joiner<'_, 'a>) -> Leaf {
        if let Leaf::Number(_) = leaves[0] {
            return Leaf::Number(join(
                self,
                &Vec::from_iter(leaves.iter().map(|leaf| leaf.number())),
            ));
        }
        let pointers = Vec::from_iter(leaves.iter().map(|leaf| leaf.pointer()));
        let form =
            pointers.iter().fold(Target::Nowhere, |form, pointer| form.common(&pointer.target));
        let numbers = Vec::from_iter(pointers.iter().map(|pointer| self.numbers_of(pointer)));
        let [place, offset, len] = [0, 1, 2]
            .map(|part| join(self, &Vec::from_iter(numbers.iter().map(|numbers| numbers[part]))));
        Leaf::reference(self.placed(form, place, offset), len)
    }

    /// What may differ between pointers of one form: an address or a choice, an offset, and a length.
    pub fn numbers_of(&mut self, pointer: &Pointer) -> [Value; 3] {
        match &pointer.target {
            Target::Variable(part) => [part.choice, NOTHING, pointer.len],
            Target::Memory(address) => [address.start, self.index(address.offset), pointer.len],
            _ => [NOTHING, NOTHING, pointer.len],
        }
    }

    pub fn placed(&mut self, form: Target, place: Value, offset: Value) -> Target {
        match (form, self.bits(offset)) {
            (Target::Variable(part), _) => Target::Variable(part.chosen_by(place)),
            (Target::Memory(address), Some(offset)) => {
                Target::Memory(Address { start: place, offset: offset as usize, ..address })
            }
            (Target::Memory(address), None) => Target::Memory(Address {
                start: self.advance(place, offset, 1),
                offset: 0,
                ..address
            }),
            (other, _) => other,
        }
    }

    /// `if test { then } else { otherwise }`.
    pub fn branch(
        &mut self,
        test: Value,
        then: impl FnOnce(&mut Self) -> Built<()>,
        otherwise: impl FnOnce(&mut Self) -> Built<()>,
    ) -> Built<()> {
        match self.bits(test) {
            Some(0) => return otherwise(self),
            Some(_) => return then(self),
            None => {}
        }
        let (exit, before) = (self.open_block(), self.state.clone());
        self.open_region(self.depth());
        reaches_end(then(self).and_then(|()| self.jump(exit)))?;
        let arm = Node::If(self.condition(test), self.close_region());
        self.push(arm);
        self.state = before;
        let outcome = otherwise(self);
        self.close_block(outcome)
    }

    /// As `branch`, for arms that give a value.
    pub fn choose(
        &mut self,
        test: Value,
        then: impl FnOnce(&mut Self) -> Built,
        otherwise: impl FnOnce(&mut Self) -> Built,
    ) -> Built {
        let slot = self.state.len();
        self.state.push(Rc::default());
        let set = |builder: &mut Self, value| builder.state[slot] = Rc::new(value);
        self.branch(
            test,
            |builder| then(builder).map(|value| set(builder, value)),
            |builder| otherwise(builder).map(|value| set(builder, value)),
        )?;
        self.state.truncate(slot + 1);
        Ok(self.state.pop().map(Rc::unwrap_or_clone).unwrap_or_default())
    }
}

impl Part {
    fn chosen_by(mut self, choice: Value) -> Part {
        self.choice = choice;
        self
    }
}

impl Target {
    /// A target that can stand for both, once it is [placed](Builder::placed).
    pub fn common(self, other: &Target) -> Target {
        match (self, other) {
            (Target::Nowhere, Target::Memory(only)) => {
                Target::Memory(Address { is_certain: false, ..only.clone() })
            }
            (Target::Nowhere, _) => other.clone(),
            (own, Target::Nowhere) => own,
            (Target::Variable(own), Target::Variable(other))
                if own.chosen_by(other.choice) == *other =>
            {
                Target::Variable(own)
            }
            (Target::Memory(own), Target::Memory(other))
                if own.layout == other.layout
                    && (own.space == Space::Private) == (other.space == Space::Private) =>
            {
                Target::Memory(Address {
                    space: own.space.max(other.space),
                    is_certain: false,
                    ..own
                })
            }
            (own, other) => {
                let mut names = own.variables();
                names.extend(
                    other.variables().into_iter().filter(|name| !own.variables().contains(name)),
                );
                Target::Unclear(names)
            }
        }
    }

    /// Its form alone.
    pub fn unplaced(self) -> Target {
        match self {
            Target::Variable(part) => Target::Variable(part.chosen_by(NOTHING)),
            Target::Memory(address) => {
                Target::Memory(Address { start: NOTHING, offset: 0, ..address })
            }
            other => other,
        }
    }

    fn variables(&self) -> Vec<super::Name> {
        match self {
            Target::Variable(part) => vec![part.name],
            Target::Unclear(names) => names.clone(),
            _ => Vec::new(),
        }
    }
}
