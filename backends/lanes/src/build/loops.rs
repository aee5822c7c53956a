//! Loops: unrolled if they are short and counted, and else built until it is clear what they change.

use std::collections::BTreeMap;
use std::rc::Rc;

use skel_ir::program::{Label as Name, Stmt};

use super::places::Target;
use super::statements::Jumps;
use super::{Builder, Built, Leaf, State, reaches_end};
use crate::graph::{Label, Node};

const MOST_ROUNDS: u64 = 32;
/// The values of an unrolled loop, if that keeps an array out of memory, and if it does not.
const MOST_UNROLLED: [usize; 2] = [1 << 14, 1 << 8];
/// The statements of an unrolled loop. Those that fold to nothing make no values, but take time.
const MOST_EFFORT: usize = 1 << 16;

/// The variable and the position of each leaf that a round may change, with the form of a reference.
type Carried = BTreeMap<(usize, usize), Target>;

/// What it takes to undo an attempt.
struct Checkpoint {
    state: State,
    regions: usize,
    arrivals: Vec<usize>,
}

impl Builder<'_> {
    pub fn repeat(&mut self, name: Name, rounds: Option<u64>, body: &[Stmt]) -> Built<()> {
        let (start, mut carried) = (self.checkpoint(), Carried::new());
        if rounds.is_none_or(|rounds| rounds <= MOST_ROUNDS) {
            let exit = self.open_block();
            if self.unroll(name, exit, body, (&start, &mut carried))? {
                return self.close_block(Err(super::Stop::Left));
            }
            self.undo(&start);
        }
        loop {
            let exit = self.open_block();
            if self.try_loop(name, exit, body, &mut carried)? {
                return self.close_block(Err(super::Stop::Left));
            }
            self.undo(&start);
        }
    }

    fn checkpoint(&self) -> Checkpoint {
        let arrivals = self.exits.iter().map(|exit| exit.arrivals.len()).collect();
        Checkpoint { state: self.state.clone(), regions: self.regions.len(), arrivals }
    }

    fn undo(&mut self, checkpoint: &Checkpoint) {
        while self.regions.len() > checkpoint.regions {
            self.close_region();
        }
        self.exits.truncate(checkpoint.arrivals.len());
        for (exit, &count) in self.exits.iter_mut().zip(&checkpoint.arrivals) {
            exit.arrivals.truncate(count);
        }
        self.state.clone_from(&checkpoint.state);
    }

    /// Says whether another may follow, and whether a constant decided against leaving.
    fn round(&mut self, name: Name, exit: usize, body: &[Stmt]) -> Built<(bool, bool)> {
        let next = self.open_block();
        self.call.jumps.push(Jumps { name, exit, next, is_counted: false });
        let outcome = reaches_end(self.statements(body))?;
        let is_counted = self.call.jumps.pop().is_some_and(|jumps| jumps.is_counted);
        let outcome = self.close_block(if outcome { Ok(()) } else { Err(super::Stop::Left) });
        Ok((reaches_end(outcome)?, is_counted))
    }

    /// Says whether it has come to the end.
    fn unroll(
        &mut self,
        name: Name,
        exit: usize,
        body: &[Stmt],
        (start, carried): (&Checkpoint, &mut Carried),
    ) -> Built<bool> {
        let (values, indexings, effort) = (self.graph.values.len(), self.indexings, self.effort);
        for _ in 0..=MOST_ROUNDS {
            let (goes_on, is_counted) = self.round(name, exit, body)?;
            if !goes_on {
                return Ok(true);
            }
            let (has_arrays, arrivals) = (self.indexings > indexings, self.checkpoint().arrivals);
            let may_leave_early = arrivals.iter().sum::<usize>() > start.arrivals.iter().sum();
            let is_long = self.graph.values.len() - values
                > MOST_UNROLLED[usize::from(!has_arrays)]
                || self.effort - effort > MOST_EFFORT;
            if !is_counted || is_long || may_leave_early && !has_arrays {
                break;
            }
        }
        self.note_changes(&start.state, carried);
        Ok(false)
    }

    /// Says whether a round has changed only what is carried. If not, it adds the rest.
    fn try_loop(
        &mut self,
        name: Name,
        exit: usize,
        body: &[Stmt],
        carried: &mut Carried,
    ) -> Built<bool> {
        let label = self.label();
        self.stores += 1;
        self.open_region(self.depth() + 1);
        for (&(slot, position), form) in carried.iter() {
            let first = self.state[slot][position].clone();
            Rc::make_mut(&mut self.state[slot])[position] = self.carry(label, &first, form);
        }
        let head = self.state.clone();
        if self.round(name, exit, body)?.0 {
            if self.note_changes(&head, carried) {
                return Ok(false);
            }
            let mut next = Vec::new();
            for &(slot, position) in carried.keys() {
                match self.state[slot][position].clone() {
                    Leaf::Number(value) => next.push(value),
                    Leaf::Reference(pointer) => next.extend(self.numbers_of(&pointer)),
                }
            }
            self.graph.joins[label]
                .iter_mut()
                .zip(next)
                .for_each(|(join, next)| join.sources.push(next));
            self.push(Node::Jump(label, 1));
        }
        let body = self.close_region();
        self.push(Node::Loop(label, body));
        Ok(true)
    }

    /// What a leaf is at the start of any round.
    fn carry(&mut self, label: Label, first: &Leaf, form: &Target) -> Leaf {
        match first {
            Leaf::Number(value) => Leaf::Number(self.new_join(label, vec![*value])),
            Leaf::Reference(pointer) => {
                let [place, offset, len] =
                    self.numbers_of(pointer).map(|first| self.new_join(label, vec![first]));
                Leaf::reference(self.placed(form.clone(), place, offset), len)
            }
        }
    }

    /// Notes how the state differs from an earlier one, and says whether any of that is new.
    fn note_changes(&self, earlier: &State, carried: &mut Carried) -> bool {
        let mut is_new = false;
        for (slot, (old, new)) in earlier.iter().zip(&self.state).enumerate() {
            let changed =
                old.iter().zip(new.iter()).enumerate().filter(|(_, (old, new))| old != new);
            for (position, (old, new)) in changed {
                let form = match (old, new) {
                    (Leaf::Reference(old), Leaf::Reference(new)) => {
                        Target::Nowhere.common(&old.target).common(&new.target).unplaced()
                    }
                    _ => Target::Nowhere,
                };
                is_new |= carried.insert((slot, position), form.clone()) != Some(form);
            }
        }
        is_new
    }
}
