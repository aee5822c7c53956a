//! Statements and calls.

use skel_ir::program::{Expr, FunctionId, Label, Program, Stmt, VariableId};

use super::places::Target;
use super::{Builder, Built, Leaf, MOST_WORK, Name, Stop, reaches_end};
use crate::graph::{NOTHING, Node};

/// The function that is being inlined.
pub struct Call {
    pub function: FunctionId,
    /// That of the last variable that was declared.
    pub line: u32,
    pub variables: Vec<Target>,
    /// The loops and blocks around the current statement.
    pub jumps: Vec<Jumps>,
    result: Target,
    /// Where `return` goes.
    exit: usize,
}

/// Where `break` and `continue` go.
pub struct Jumps {
    pub name: Label,
    pub exit: usize,
    pub next: usize,
    /// Whether a constant has decided against a `break`.
    pub is_counted: bool,
}

impl Call {
    pub fn new(program: &Program, function: FunctionId) -> Call {
        let definition = &program.functions[function];
        let variables = vec![Target::Nowhere; definition.variables.len()];
        Call {
            function,
            line: definition.syntax.lines.0,
            variables,
            jumps: Vec::new(),
            result: Target::Nowhere,
            exit: 0,
        }
    }
}

impl Builder<'_> {
    pub fn call(&mut self, function: FunctionId, arguments: Vec<Vec<Leaf>>) -> Built {
        let definition = &self.program.functions[function];
        if let Some(routine) = (self.library)(definition) {
            let leaves = arguments.concat();
            let [left, right] =
                [0, 1].map(|position| leaves.get(position).map_or(NOTHING, Leaf::number));
            return Ok(self
                .apply_fully(routine, left, right)
                .into_iter()
                .map(Leaf::Number)
                .collect());
        }
        let caller = std::mem::replace(&mut self.call, Call::new(self.program, function));
        let scope = self.state.len();
        let result = self.inline(function, arguments);
        self.call = caller;
        self.state.truncate(scope);
        result
    }

    fn inline(&mut self, id: FunctionId, arguments: Vec<Vec<Leaf>>) -> Built {
        let function = &self.program.functions[id];
        let result = self.variable(Name(id, usize::MAX), &function.result, None)?;
        (self.call.result, self.call.exit) = (result.clone(), self.open_block());
        for (&parameter, argument) in function.parameters.iter().zip(arguments) {
            self.declare(parameter, Some(argument))?;
        }
        for &variable in &function.hoisted {
            self.declare(variable, None)?;
        }
        let outcome = match &function.body[..] {
            // Running into the end spares a copy of the state.
            [rest @ .., Stmt::Return(value)] => rest
                .iter()
                .try_for_each(|stmt| self.statement(stmt))
                .and_then(|()| self.set_result(value.as_ref())),
            all => self.statements(all),
        };
        self.close_block(outcome)?;
        self.read(&result, &function.result)
    }

    fn set_result(&mut self, value: Option<&Expr>) -> Built<()> {
        let Some(value) = value else { return Ok(()) };
        let value = self.value(value)?;
        self.write(&self.call.result.clone(), &value)
    }

    fn note_line(&mut self, id: VariableId) {
        self.call.line = self.program.functions[self.call.function].variables[id].line;
    }

    fn declare(&mut self, id: VariableId, value: Option<Vec<Leaf>>) -> Built<()> {
        self.note_line(id);
        let ty = &self.program.functions[self.call.function].variables[id].ty;
        self.call.variables[id] = self.variable(Name(self.call.function, id), ty, value)?;
        Ok(())
    }

    pub fn statements(&mut self, statements: &[Stmt]) -> Built<()> {
        let scope = self.state.len();
        statements.iter().try_for_each(|stmt| self.statement(stmt))?;
        self.state.truncate(scope);
        Ok(())
    }

    fn jumps(&mut self, name: Label) -> &mut Jumps {
        self.call.jumps.iter_mut().rfind(|jumps| jumps.name == name).expect("it is around this")
    }

    fn statement(&mut self, stmt: &Stmt) -> Built<()> {
        self.effort += 1;
        if self.work() > MOST_WORK {
            return self.block("it is too long, once its calls are inlined");
        }
        match stmt {
            Stmt::Declare(id, value) => {
                self.note_line(*id);
                let value = self.value(value)?;
                self.declare(*id, Some(value))
            }
            Stmt::Assign(place, value) => {
                let (value, place) = (self.value(value)?, self.place(place)?);
                self.write(&place, &value)
            }
            Stmt::Call(result, function, arguments) => {
                let arguments =
                    arguments.iter().map(|argument| self.value(argument)).collect::<Built<_>>()?;
                let value = self.call(*function, arguments)?;
                result.map_or(Ok(()), |id| self.declare(id, Some(value)))
            }
            Stmt::If(test, then, otherwise) => self.if_else(test, then, otherwise),
            Stmt::Loop(name, rounds, body) => self.repeat(*name, *rounds, body),
            Stmt::Block(name, body) => {
                let exit = self.open_block();
                self.call.jumps.push(Jumps { name: *name, exit, next: exit, is_counted: false });
                let reaches_its_end = reaches_end(self.statements(body))?;
                self.call.jumps.pop();
                self.close_block(if reaches_its_end { Ok(()) } else { Err(Stop::Left) })
            }
            Stmt::Break(name) => {
                let exit = self.jumps(*name).exit;
                self.jump(exit)
            }
            Stmt::Continue(name) => {
                let next = self.jumps(*name).next;
                self.jump(next)
            }
            Stmt::Return(value) => {
                self.set_result(value.as_ref())?;
                self.jump(self.call.exit)
            }
            Stmt::Fault(..) => {
                let always = self.bool(true);
                self.push(Node::FaultIf(self.condition(always)));
                Err(Stop::Left)
            }
        }
    }

    fn if_else(&mut self, test: &Expr, then: &[Stmt], otherwise: &[Stmt]) -> Built<()> {
        let test = self.number(test)?;
        let (failed, rest) = match (self.bits(test), then, otherwise) {
            (None, [Stmt::Fault(..)], rest) => (test, rest),
            (None, rest, [Stmt::Fault(..)]) => (self.not(test), rest),
            (constant, ..) => {
                if let (Some(_), [.., Stmt::Break(name)]) = (constant, then) {
                    self.jumps(*name).is_counted = true;
                }
                return self.branch(
                    test,
                    |builder| builder.statements(then),
                    |builder| builder.statements(otherwise),
                );
            }
        };
        self.push(Node::FaultIf(self.condition(failed)));
        self.statements(rest)
    }
}
