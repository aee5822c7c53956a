//! Makes values: each only once, and outside the loops that do not change it.

use super::{Builder, Knowledge};
use crate::Routine;
use crate::graph::{Access, Class, Logic, NOTHING, Node, Operation, Origin, Space, Value};
use crate::machine::scalar_load;

impl Class {
    fn ones(self) -> u64 {
        match self {
            Class::Bit => 1,
            Class::Narrow => u32::MAX.into(),
            Class::Wide => u64::MAX,
        }
    }
}

impl Builder<'_> {
    pub fn depth(&self) -> usize {
        self.regions.last().map_or(0, |region| region.depth)
    }

    pub fn knowledge(&self, value: Value) -> Knowledge {
        self.knowledge[value.0 as usize]
    }

    /// Notes that a value is no more than this.
    pub fn at_most(&mut self, value: Value, most: u64) -> Value {
        let known = &mut self.knowledge[value.0 as usize].most;
        *known = most.min(*known);
        value
    }

    pub fn new_value(&mut self, class: Class, origin: Origin, depth: usize) -> Value {
        let most = if let Origin::Constant(bits) = origin { bits } else { class.ones() };
        self.graph.values.push((class, origin));
        self.knowledge.push(Knowledge { depth, most });
        Value(self.knowledge.len() as u32 - 1)
    }

    /// A value that needs no node.
    pub fn given(&mut self, class: Class, origin: Origin) -> Value {
        if let Some(&known) = self.known.get(&(class, origin, 0)) {
            return known;
        }
        let value = self.new_value(class, origin, 0);
        self.known.insert((class, origin, 0), value);
        value
    }

    pub fn constant(&mut self, class: Class, bits: u64) -> Value {
        self.given(class, Origin::Constant(bits & class.ones()))
    }

    pub fn index(&mut self, index: usize) -> Value {
        self.constant(Class::Wide, index as u64)
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.constant(Class::Bit, value.into())
    }

    pub fn bits(&self, value: Value) -> Option<u64> {
        self.graph.bits(value)
    }

    /// The operands of a value, if this operation gives it.
    pub fn operands_of(&self, value: Value, wanted: Operation) -> Option<[Value; 3]> {
        match self.graph[value] {
            Origin::Computed(operation, operands) if operation == wanted => Some(operands),
            _ => None,
        }
    }

    /// Defines a value within so many loops, unless it is there already.
    pub fn define(&mut self, class: Class, origin: Origin, depth: usize) -> Value {
        let can_change = matches!(origin, Origin::Loaded(access) if access.space >= Space::Mutable);
        let key = (class, origin, if can_change { self.stores } else { 0 });
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let first = self.new_value(class, origin, depth);
        let second = match origin {
            Origin::Computed(Operation::Routine(Routine { results: [_, Some(class)], .. }), _) => {
                Some(self.new_value(class, Origin::Second, depth))
            }
            _ => None,
        };
        let region = self.regions.iter_mut().rfind(|region| region.depth == depth);
        let region = region.expect("the operands are in scope");
        region.nodes.extend([first].into_iter().chain(second).map(Node::Define));
        region.keys.push(key);
        self.known.insert(key, first);
        first
    }

    /// Lets what follows use a pure value that has moved into the current region.
    pub fn remember(&mut self, value: Value) {
        let key = (self.graph.class(value), self.graph[value], 0);
        if key.1 != Origin::Second && !self.known.contains_key(&key) {
            self.known.insert(key, value);
            self.regions.last_mut().expect("the outermost stays open").keys.push(key);
        }
    }

    pub fn compute(&mut self, class: Class, operation: Operation, operands: [Value; 3]) -> Value {
        if let [Some(a), Some(b), Some(c)] = operands.map(|operand| self.bits(operand)) {
            // SAFETY: it is no load.
            return self.constant(class, unsafe { operation.scalar()(a, b, c).0 });
        }
        let depth = operands.iter().map(|&operand| self.knowledge(operand).depth).max();
        self.define(class, Origin::Computed(operation, operands), depth.unwrap_or(0))
    }

    /// The first result of a routine.
    pub fn apply(&mut self, routine: Routine, left: Value, right: Value) -> Value {
        self.apply_fully(routine, left, right)[0]
    }

    pub fn apply_fully(&mut self, routine: Routine, left: Value, right: Value) -> Vec<Value> {
        let classes = routine.results.into_iter().flatten();
        if let Some((left, right)) = self.bits(left).zip(self.bits(right)) {
            // SAFETY: it is no load.
            let results = <[u64; 2]>::from(unsafe { (routine.scalar)(left, right, 0) });
            return classes.zip(results).map(|(class, bits)| self.constant(class, bits)).collect();
        }
        let class = routine.results[0].expect("a routine has a result");
        let first = self.compute(class, Operation::Routine(routine), [left, right, NOTHING]);
        (first.0..).zip(classes).map(|(number, _)| Value(number)).collect()
    }

    /// `is_certain` says that the address is valid for every lane, wherever it has got to.
    pub fn load(&mut self, access: Access, is_certain: bool) -> Value {
        let class = access.format.class();
        if let (Space::Table, Some(address)) = (access.space, self.bits(access.address)) {
            // A branch that no lane takes may index beyond a table.
            let (address, size) =
                ((address as usize).wrapping_add(access.offset), access.format.size());
            let is_within = self.graph.tables.iter().any(|table| {
                let from_start = address.wrapping_sub(table.as_ptr().addr());
                from_start.saturating_add(size) <= table.len()
            });
            let (read, _) = scalar_load(access.format);
            // SAFETY: the bytes are a table's.
            let bits = if is_within { unsafe { read(address as u64, 0, 0).0 } } else { 0 };
            return self.constant(class, bits);
        }
        let depth = if is_certain { self.knowledge(access.address).depth } else { self.depth() };
        self.define(class, Origin::Loaded(access), depth)
    }

    pub fn store(&mut self, access: Access, value: Value) {
        self.stores += 1;
        self.push(Node::Store(access, value));
    }

    pub fn advance(&mut self, address: Value, index: Value, stride: usize) -> Value {
        if index == NOTHING {
            return address;
        }
        let stride = self.index(stride);
        self.compute(Class::Wide, Operation::Advance, [address, index, stride])
    }

    pub fn negation_of(&self, test: Value) -> Option<Value> {
        self.operands_of(test, Operation::Logic(Logic::Not)).map(|[inner, ..]| inner)
    }

    pub fn not(&mut self, test: Value) -> Value {
        self.negation_of(test).unwrap_or_else(|| {
            self.compute(Class::Bit, Operation::Logic(Logic::Not), [test, NOTHING, NOTHING])
        })
    }

    pub fn logic(&mut self, logic: Logic, left: Value, right: Value) -> Value {
        let (left, right) = if self.bits(left).is_some() { (right, left) } else { (left, right) };
        match (logic, self.bits(right)) {
            (Logic::And, Some(1)) | (Logic::Or | Logic::Xor, Some(0)) => left,
            (Logic::And | Logic::Or, Some(_)) => right,
            (Logic::Xor, Some(_)) => self.not(left),
            (Logic::And | Logic::Or, None) if left == right => left,
            _ => self.compute(Class::Bit, Operation::Logic(logic), [left, right, NOTHING]),
        }
    }

    pub fn select(&mut self, test: Value, then: Value, otherwise: Value) -> Value {
        if let Some(opposite) = self.negation_of(test) {
            return self.select(opposite, otherwise, then);
        }
        let (then, otherwise) =
            (self.given_that(test, true, then), self.given_that(test, false, otherwise));
        match (self.bits(test), self.graph.class(then)) {
            (Some(0), _) => otherwise,
            (Some(_), _) => then,
            _ if then == otherwise => then,
            (_, Class::Bit) => self.select_bit(test, then, otherwise),
            (_, class) => {
                let most = self.knowledge(then).most.max(self.knowledge(otherwise).most);
                let chosen = self.compute(class, Operation::Select, [test, then, otherwise]);
                self.at_most(chosen, most)
            }
        }
    }

    fn select_bit(&mut self, test: Value, then: Value, otherwise: Value) -> Value {
        let opposite = self.not(test);
        match (self.bits(then), self.bits(otherwise)) {
            (Some(1), _) => self.logic(Logic::Or, test, otherwise),
            (_, Some(1)) => self.logic(Logic::Or, opposite, then),
            _ => {
                let taken = self.logic(Logic::And, test, then);
                let not_taken = self.logic(Logic::And, opposite, otherwise);
                self.logic(Logic::Or, taken, not_taken)
            }
        }
    }

    /// A simpler value that is the same wherever a test has this outcome.
    pub fn given_that(&self, test: Value, holds: bool, value: Value) -> Value {
        match self.operands_of(value, Operation::Select) {
            Some([own, then, _]) if own == test && holds => then,
            Some([own, _, otherwise]) if own == test => otherwise,
            _ => value,
        }
    }
}
