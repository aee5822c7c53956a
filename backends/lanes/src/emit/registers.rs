//! Gives each value a register, in one pass over the steps.
//!
//! Fewer registers fit a nearer cache, so they are reused. A join shares the register of one of its
//! sources where it can, which spares a copy.

use std::collections::HashMap;

use super::lifetimes::Lifetimes;
use crate::analysis::Facts;
use crate::graph::{Class, Graph, Join, NOTHING, Origin, Value};
use crate::machine::Register;

const LINE: usize = 64;

/// A register of all lanes.
struct Slot {
    class: Class,
    offset: u32,
    /// The last position at which it holds a value.
    busy_until: usize,
    /// The end of the loop whose join it belongs to. Until then, only that join's sources may have it.
    reserved_until: usize,
    is_free: bool,
}

pub struct Registers<'a> {
    graph: &'a Graph,
    facts: &'a Facts,
    lifetimes: &'a Lifetimes,
    slots: Vec<Slot>,
    slot_of: HashMap<Value, usize>,
    /// For each class, with the most recently used last.
    free: [Vec<usize>; 3],
    /// The slots that may become free after each position.
    expiring: HashMap<usize, Vec<usize>>,
    scalar_of: HashMap<Value, u32>,
    pub scalars: Vec<u64>,
    pub parameters: Vec<(usize, u32)>,
    pub frame_bytes: usize,
}

impl<'a> Registers<'a> {
    /// The scalar that takes the results that do not exist.
    const DISCARD: u32 = 0;

    pub fn new(graph: &'a Graph, facts: &'a Facts, lifetimes: &'a Lifetimes) -> Self {
        Registers {
            graph,
            facts,
            lifetimes,
            slots: Vec::new(),
            slot_of: HashMap::new(),
            free: Default::default(),
            expiring: HashMap::new(),
            scalar_of: HashMap::new(),
            scalars: vec![0],
            parameters: Vec::new(),
            frame_bytes: graph.private_bytes,
        }
    }

    /// That of a value that has one, or is the same in all lanes.
    pub fn of(&mut self, value: Value) -> Register {
        if self.facts.varies(value) {
            let slot = &self.slots[self.slot_of[&value]];
            return Register::Varying(slot.class, slot.offset);
        }
        Register::Uniform(*self.scalar_of.entry(value).or_insert_with(|| {
            let (scalar, origin) = (self.scalars.len() as u32, self.graph[value]);
            self.scalars.push(if let Origin::Constant(bits) = origin { bits } else { 0 });
            if let Origin::Parameter(parameter) = origin {
                self.parameters.push((parameter, scalar));
            }
            scalar
        }))
    }

    pub fn has(&self, value: Value) -> bool {
        !self.facts.varies(value) || self.slot_of.contains_key(&value)
    }

    /// Gives a new value its register. It may have been in use up to the position before `from`.
    pub fn assign(&mut self, value: Value, from: usize) -> Register {
        if value == NOTHING {
            return Register::Uniform(Self::DISCARD);
        }
        if self.facts.varies(value) {
            let successor =
                self.lifetimes.successors.get(&value).and_then(|join| self.slot_of.get(join));
            let is_vacant = |slot: &usize| {
                let slot = &self.slots[*slot];
                slot.busy_until < from && slot.reserved_until >= self.lifetimes.end(value)
            };
            let slot = successor
                .copied()
                .filter(is_vacant)
                .unwrap_or_else(|| self.take(self.graph.class(value)));
            self.occupy(slot, value);
        }
        self.of(value)
    }

    /// Gives a join the register of one of these sources that is not needed after a position.
    pub fn inherit(&mut self, join: Value, sources: &[Value], position: usize) -> bool {
        let mut slots = sources.iter().filter_map(|source| self.slot_of.get(source).copied());
        let found = slots
            .find(|&slot| self.slots[slot].busy_until <= position)
            .filter(|_| self.facts.varies(join));
        found.inspect(|&slot| self.occupy(slot, join)).is_some()
    }

    /// Keeps the register of a loop's join until the loop's end.
    pub fn reserve(&mut self, join: &Join, end: usize) {
        if let Some(&slot) = self.slot_of.get(&join.value) {
            self.slots[slot].reserved_until = self.slots[slot].reserved_until.max(end);
            self.expiring.entry(end).or_default().push(slot);
        }
    }

    /// A register like another, for use at one position.
    pub fn temporary(&mut self, like: Register, position: usize) -> Register {
        let Register::Varying(class, _) = like else {
            self.scalars.push(0);
            return Register::Uniform(self.scalars.len() as u32 - 1);
        };
        let slot = self.take(class);
        self.expiring.entry(position).or_default().push(slot);
        Register::Varying(class, self.slots[slot].offset)
    }

    /// Frees what is not needed after a position.
    pub fn release(&mut self, position: usize) {
        for number in self.expiring.remove(&position).unwrap_or_default() {
            let slot = &mut self.slots[number];
            if slot.busy_until.max(slot.reserved_until) <= position && !slot.is_free {
                slot.is_free = true;
                self.free[slot.class as usize].push(number);
            }
        }
    }

    /// The class and the offset of all that lanes hold.
    pub fn in_use(&self) -> impl Iterator<Item = (Class, u32)> {
        let private =
            self.graph.private_leaves.iter().map(|&(class, offset)| (class, offset as u32));
        self.slots
            .iter()
            .filter(|slot| !slot.is_free)
            .map(|slot| (slot.class, slot.offset))
            .chain(private)
    }

    fn occupy(&mut self, slot: usize, value: Value) {
        let end = self.lifetimes.end(value);
        self.slots[slot].busy_until = self.slots[slot].busy_until.max(end);
        self.expiring.entry(end).or_default().push(slot);
        self.slot_of.insert(value, slot);
    }

    fn take(&mut self, class: Class) -> usize {
        if self.free[class as usize].is_empty() {
            // Masks come a line at a time, which keeps the others aligned.
            for _ in 0..LINE.div_ceil(class.room()) {
                let offset = self.frame_bytes as u32;
                self.free[class as usize].push(self.slots.len());
                self.slots.push(Slot {
                    class,
                    offset,
                    busy_until: 0,
                    reserved_until: 0,
                    is_free: true,
                });
                self.frame_bytes += class.room();
            }
        }
        let slot = self.free[class as usize].pop().expect("there is one now");
        self.slots[slot].is_free = false;
        slot
    }
}
