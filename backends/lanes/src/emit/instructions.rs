//! Makes an instruction of each step, and masks and jumps of the branches and loops.

use std::collections::HashSet;

use super::lifetimes::{Lifetimes, joins};
use super::registers::Registers;
use super::steps::{Kind, Step};
use crate::Code;
use crate::analysis::Facts;
use crate::graph::{Access, Class, Graph, Label, NOTHING, Value};
use crate::machine::{
    self, Chain, Instruction, Link, MOST_BLOCKS, Move, Moves, Packing, Position, Record, Records,
    Register, ScalarStep, Transfer,
};

/// The registers of a gang should stay near this size: a little over a first-level cache, since few
/// functions use all of them in their hottest loop.
const GANG_BYTES: usize = 48 << 10;

/// With its arrays in memory, it should fit in the second level.
const ALL_BYTES: usize = 320 << 10;

/// An `If`, a `Block` or a `Loop` that is being emitted.
struct Construct {
    label: Option<Label>,
    /// Where the lanes wait that go on after its end, if they can part ways.
    slot: Option<usize>,
    /// The instructions that go to its end, where those lanes resume.
    to_resume: Vec<usize>,
    /// Those that go past its end.
    past_end: Vec<usize>,
    /// For a loop, its first instruction and its first step.
    start: Option<(usize, usize)>,
}

struct Emitter<'a> {
    steps: &'a [Step],
    graph: &'a Graph,
    facts: &'a Facts,
    lifetimes: &'a Lifetimes,
    registers: Registers<'a>,
    instructions: Vec<Instruction>,
    /// The chain and the record that are being gathered.
    links: Vec<Link>,
    fields: Vec<Transfer>,
    constructs: Vec<Construct>,
    /// The joins whose register still holds a source, for the lanes that have not jumped.
    in_place: HashSet<Value>,
    slots: usize,
    /// The last position that a jump goes to.
    last_target: usize,
}

pub fn of(steps: &[Step], graph: Graph, facts: &Facts) -> Code {
    let lifetimes = &Lifetimes::of(steps, &graph, facts);
    let mut emitter = Emitter {
        steps,
        graph: &graph,
        facts,
        lifetimes,
        registers: Registers::new(&graph, facts, lifetimes),
        instructions: Vec::new(),
        links: Vec::new(),
        fields: Vec::new(),
        constructs: Vec::new(),
        in_place: HashSet::new(),
        slots: 0,
        last_target: 0,
    };
    for (position, step) in steps.iter().enumerate() {
        emitter.step(position, step);
        emitter.registers.release(position);
    }
    let Emitter {
        instructions,
        slots,
        registers: Registers { scalars, parameters, frame_bytes, .. },
        ..
    } = emitter;
    let fitting = (GANG_BYTES / (frame_bytes - graph.private_bytes).max(1))
        .min(ALL_BYTES / frame_bytes.max(1));
    let blocks = 1 << fitting.clamp(1, MOST_BLOCKS).ilog2();
    let can_fault = steps.iter().any(|step| matches!(step.kind, Kind::FaultIf(_)));
    Code {
        instructions,
        scalars,
        parameters,
        frame_bytes,
        slots,
        blocks,
        can_fault,
        _tables: graph.tables,
    }
}

impl Register {
    fn number(self) -> u32 {
        let (Register::Uniform(number) | Register::Varying(_, number)) = self;
        number
    }
}

impl Emitter<'_> {
    fn step(&mut self, position: usize, step: &Step) {
        let reads = step.reads.map(|value| self.registers.of(value));
        let [a, b, c] = reads.map(Register::number);
        if let Kind::Link(class, action, sources) = step.kind {
            // A link has read its operands before it writes.
            self.registers.release(position);
            let result = (step.writes[0] != NOTHING)
                .then(|| self.registers.assign(step.writes[0], position + 1));
            self.links.push(Link::new(action, sources, [a, b], result.map(Register::number)));
            return self.end_chain_unless_it_goes_on(class, position);
        }
        let writes = step.writes.map(|value| self.registers.assign(value, position));
        let (results, result) = (writes.map(Register::number), writes[0].number());
        let registers = machine::Registers { operands: [a, b], results };
        let instruction = match step.kind {
            Kind::Scalar(function) => {
                return self.push_scalar(ScalarStep { function, operands: [a, b, c], results });
            }
            Kind::Number => Instruction::Number(result),
            Kind::Spread => return self.copy(vec![(reads[0], writes[0], false)], position),
            Kind::Logic(logic) => Instruction::Logic(logic, (a, reads[1]), result),
            Kind::Routine(_, Some(kernel)) => Instruction::Routine(kernel, registers),
            Kind::Routine(routine, None) => {
                Instruction::EachLane(routine.scalar, [reads[0], reads[1]], writes)
            }
            Kind::Transfer { access, stride, by_element } => {
                let index = match reads[1] {
                    _ if by_element => Position::Element,
                    Register::Varying(_, index) => Position::Varying(index),
                    Register::Uniform(_) => Position::None,
                };
                let (offset, format, register) =
                    (access.offset, access.format, if step.stores() { c } else { result });
                self.fields.push(Transfer {
                    start: a,
                    offset,
                    stride,
                    position: index,
                    format,
                    register,
                });
                return self.end_record_unless_it_goes_on(access, position);
            }
            Kind::FaultIf(is_set) => Instruction::FaultIf(reads[0], is_set),
            Kind::If(is_set) => return self.open_if(reads[0], is_set),
            Kind::Block(label) => return self.open_block(label, position),
            Kind::Loop(label) => return self.open_loop(label, position),
            Kind::Jump(label, arrival) => return self.jump(label, arrival, position),
            Kind::End => return self.close(),
            Kind::Link(..) => unreachable!("it has been dealt with"),
        };
        self.instructions.push(instruction);
    }

    fn end_chain_unless_it_goes_on(&mut self, class: Class, position: usize) {
        if !matches!(self.steps.get(position + 1), Some(Step { kind: Kind::Link(next, ..), .. }) if *next == class)
        {
            let kernel = if class == Class::Wide {
                machine::kernel::<Chain<true>>()
            } else {
                machine::kernel::<Chain<false>>()
            };
            self.links.push(Link::END);
            self.instructions
                .push(Instruction::Chain(kernel, std::mem::take(&mut self.links).into()));
        }
    }

    fn end_record_unless_it_goes_on(&mut self, access: Access, position: usize) {
        let step = &self.steps[position];
        let is_new = |offset| self.fields.iter().all(|field| field.offset != offset);
        if self.steps.get(position + 1).and_then(|next| step.next_field(next)).is_some_and(is_new) {
            return;
        }
        let instruction = match (std::mem::take(&mut self.fields), step.stores()) {
            (fields, true) if fields.len() > 1 => {
                Instruction::Record(machine::kernel::<Records<true>>(), Record::new(fields).into())
            }
            (fields, false) if fields.len() > 1 => {
                Instruction::Record(machine::kernel::<Records<false>>(), Record::new(fields).into())
            }
            (only, true) => {
                Instruction::Transfer(machine::store_kernel(access.space, access.format), only[0])
            }
            (only, false) => {
                Instruction::Transfer(machine::load_kernel(access.space, access.format), only[0])
            }
        };
        self.instructions.push(instruction);
    }

    fn open(&mut self, label: Option<Label>, can_part: bool) -> &mut Construct {
        let slot =
            can_part.then(|| self.constructs.iter().filter(|outer| outer.slot.is_some()).count());
        self.slots = self.slots.max(slot.map_or(0, |slot| slot + 1));
        self.constructs.push_mut(Construct {
            label,
            slot,
            to_resume: Vec::new(),
            past_end: Vec::new(),
            start: None,
        })
    }

    fn open_if(&mut self, test: Register, is_set: bool) {
        let here = self.instructions.len();
        let construct = self.open(None, matches!(test, Register::Varying(..)));
        construct.past_end.push(here);
        let instruction = match construct.slot {
            Some(slot) => Instruction::Split { mask: test.number(), is_set, slot, target: 0 },
            None => Instruction::GotoIf { scalar: test.number(), is_set: !is_set, target: 0 },
        };
        self.instructions.push(instruction);
    }

    fn open_block(&mut self, label: Label, position: usize) {
        self.open(Some(label), self.facts.parks(label));
        for join in joins(self.graph, self.facts, label) {
            if self.registers.inherit(join.value, &join.sources, self.lifetimes.closings[&position])
            {
                self.in_place.insert(join.value);
            } else if self.lifetimes.repeated[label] {
                self.registers.assign(join.value, position);
            }
        }
    }

    fn open_loop(&mut self, label: Label, position: usize) {
        let mut copies = Vec::new();
        for join in joins(self.graph, self.facts, label) {
            let from = self.registers.of(join.sources[0]);
            if !self.registers.inherit(join.value, &join.sources[..1], position) {
                copies.push((from, self.registers.assign(join.value, position), false));
            }
            self.registers.reserve(join, self.lifetimes.closings[&position]);
        }
        self.copy(copies, position);
        self.last_target = self.instructions.len();
        self.open(Some(label), false).start = Some((self.instructions.len(), position));
    }

    fn jump(&mut self, label: Label, arrival: usize, position: usize) {
        let is_only_one_so_far = arrival == 0 && !self.lifetimes.repeated[label];
        let mut copies = Vec::new();
        for join in joins(self.graph, self.facts, label) {
            let source = join.sources[arrival];
            if !self.registers.has(join.value)
                && !self.registers.inherit(join.value, &[source], position)
            {
                self.registers.assign(join.value, position);
            }
            let is_masked = self.facts.parks(label)
                && (!is_only_one_so_far || self.in_place.contains(&join.value));
            copies.push((self.registers.of(source), self.registers.of(join.value), is_masked));
        }
        self.copy(copies, position);
        let (here, some_may_wait) =
            (self.instructions.len(), self.constructs.iter().any(|outer| outer.slot.is_some()));
        let target = self
            .constructs
            .iter_mut()
            .rfind(|outer| outer.label == Some(label))
            .expect("it is around this");
        let instruction = match (target.start, target.slot) {
            (Some((start, first)), _) if some_may_wait => {
                let cost = self.steps[first..position].iter().map(Step::cost).sum();
                Instruction::Repeat(Box::new(Packing::new(self.registers.in_use(), cost)), start)
            }
            (Some((start, _)), _) => Instruction::Goto(start),
            (None, Some(slot)) => {
                self.go_to_waiting_lanes(here);
                Instruction::Park { slot, target: usize::MAX }
            }
            (None, None) => {
                target.past_end.push(here);
                Instruction::Goto(usize::MAX)
            }
        };
        self.instructions.push(instruction);
    }

    /// Has an instruction go to where the next lanes resume.
    fn go_to_waiting_lanes(&mut self, instruction: usize) {
        if let Some(construct) = self.constructs.iter_mut().rfind(|outer| outer.slot.is_some()) {
            construct.to_resume.push(instruction);
        }
    }

    fn close(&mut self) {
        let construct = self.constructs.pop().expect("it has been opened");
        self.aim_here(&construct.to_resume);
        if let Some(slot) = construct.slot {
            self.go_to_waiting_lanes(self.instructions.len());
            self.instructions.push(Instruction::Resume { slot, target: usize::MAX });
        }
        self.aim_here(&construct.past_end);
    }

    fn aim_here(&mut self, jumps: &[usize]) {
        let here = self.instructions.len();
        self.last_target = here;
        for &jump in jumps {
            if let Instruction::Goto(target)
            | Instruction::GotoIf { target, .. }
            | Instruction::Split { target, .. }
            | Instruction::Park { target, .. }
            | Instruction::Resume { target, .. } = &mut self.instructions[jump]
            {
                *target = here;
            }
        }
    }

    /// Makes copies as if all at once. Each is from a register, to one, and may be masked.
    fn copy(&mut self, mut copies: Vec<(Register, Register, bool)>, position: usize) {
        copies.retain(|(from, to, _)| from != to);
        let mut ordered = Vec::new();
        while !copies.is_empty() {
            match copies.iter().position(|(_, to, _)| copies.iter().all(|(from, ..)| from != to)) {
                Some(ready) => ordered.push(copies.remove(ready)),
                None => {
                    let (saved, spare) =
                        (copies[0].1, self.registers.temporary(copies[0].1, position));
                    ordered.push((saved, spare, false));
                    copies
                        .iter_mut()
                        .filter(|copy| copy.0 == saved)
                        .for_each(|copy| copy.0 = spare);
                }
            }
        }
        let mut moves = Vec::new();
        for (from, to, is_masked) in ordered {
            match to {
                Register::Varying(class, to) => {
                    moves.push(Move { from, to: (class, to), is_masked })
                }
                Register::Uniform(to) => {
                    self.push_moves(&mut moves);
                    self.push_scalar(ScalarStep {
                        function: |value, _, _| (value, value),
                        operands: [from.number(); 3],
                        results: [to; 2],
                    });
                }
            }
        }
        self.push_moves(&mut moves);
    }

    /// Scalar steps join the last instruction, unless a jump may come between.
    fn push_scalar(&mut self, step: ScalarStep) {
        let is_target = self.last_target == self.instructions.len();
        match self.instructions.last_mut() {
            Some(Instruction::Scalars(steps)) if !is_target => steps.push(step),
            _ => self.instructions.push(Instruction::Scalars(vec![step])),
        }
    }

    fn push_moves(&mut self, moves: &mut Vec<Move>) {
        if !moves.is_empty() {
            self.instructions
                .push(Instruction::Moves(machine::kernel::<Moves>(), std::mem::take(moves).into()));
        }
    }
}
