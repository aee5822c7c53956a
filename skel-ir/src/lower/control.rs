//! Branches, and the jumps out of blocks and functions.

use super::expression::common_type;
use super::{Body, Lowered, Stop};
use crate::program::{Expr, Label, Stmt};
use crate::syntax::{Arm, Expr as Syntax, LabelId};

/// A loop or a labelled block that is being lowered.
pub(super) struct Exit {
    name: Option<LabelId>,
    pub label: Label,
    /// What it evaluates to, once something breaks out of it.
    result: Option<Expr>,
}

impl Body<'_> {
    /// `if condition { then } else { otherwise }`.
    pub fn branch(
        &mut self,
        condition: Expr,
        then: impl FnOnce(&mut Self) -> Lowered,
        otherwise: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        match condition.as_integer() {
            Some(0) => otherwise(self),
            Some(_) => then(self),
            None => {
                let arms = vec![(condition, self.nested(then)?)];
                let otherwise = self.nested(otherwise)?;
                self.join(arms, otherwise)
            }
        }
    }

    /// Emits a chain of `if` and `else if`, and gives the value of the arm that runs.
    fn join(&mut self, arms: Vec<(Expr, Outcome)>, last: Outcome) -> Lowered {
        let outcomes = || arms.iter().map(|(_, outcome)| outcome).chain([&last]);
        let types = outcomes().filter_map(|(_, value)| Some(value.as_ref()?.ty.clone()));
        let ty = types.reduce(|a, b| common_type(&a, &b));
        if let ([(condition, (first, Some(then)))], (second, Some(otherwise))) = (&arms[..], &last)
            && first.is_empty()
            && second.is_empty()
            && then.ty.scalar().is_some()
        {
            return Ok(condition.clone().select(then.clone(), otherwise.clone()));
        }
        let result = ty.map(|ty| if ty.is_unit() { Expr::unit() } else { self.hoist("", ty) });
        let mut chain = self.store(last, result.as_ref())?;
        for (condition, outcome) in arms.into_iter().rev() {
            chain = vec![Stmt::If(condition, self.store(outcome, result.as_ref())?, chain)];
        }
        chain.into_iter().for_each(|stmt| self.emit(stmt));
        result.ok_or(Stop::Diverges)
    }

    fn store(
        &mut self,
        (mut statements, value): Outcome,
        result: Option<&Expr>,
    ) -> Lowered<Vec<Stmt>> {
        if let (Some(value), Some(result)) = (value, result) {
            statements.extend(self.nested(|body| body.set_result(result, value))?.0);
        }
        Ok(statements)
    }

    fn set_result(&mut self, result: &Expr, value: Expr) -> Lowered<()> {
        if !result.ty.is_unit() {
            let value = self.coerce(value, &result.ty)?;
            self.emit(Stmt::Assign(result.clone(), value));
        }
        Ok(())
    }

    pub fn if_else(
        &mut self,
        condition: &Syntax,
        then: &Syntax,
        otherwise: Option<&Syntax>,
    ) -> Lowered {
        let (condition, bindings) = match *condition {
            Syntax::Matches(pattern, scrutinee) => {
                let scrutinee = self.scrutinee(scrutinee, [pattern])?;
                let case = self.case(pattern, &scrutinee)?;
                (case.test, case.bindings)
            }
            _ => (self.value(condition)?, Vec::new()),
        };
        let then = |body: &mut Self| {
            body.bind(bindings);
            body.value(then)
        };
        self.branch(condition, then, |body| body.value_or_unit(otherwise))
    }

    pub fn match_arms(&mut self, scrutinee: &Syntax, arms: &[Arm]) -> Lowered {
        let scrutinee = self.scrutinee(scrutinee, arms.iter().map(|arm| &arm.0))?;
        self.remaining_arms(&scrutinee, arms)
    }

    fn remaining_arms(&mut self, scrutinee: &Expr, arms: &[Arm]) -> Lowered {
        let mut chain = Vec::new();
        for (position, Arm(pattern, guard, value)) in arms.iter().enumerate() {
            let rest = &arms[position + 1..];
            let last = if let Some(guard) = guard {
                self.nested(|body| {
                    let taken = body.guard(pattern, scrutinee, guard)?;
                    let otherwise = |body: &mut Self| body.remaining_arms(scrutinee, rest);
                    body.branch(taken, |body| body.value(value), otherwise)
                })?
            } else {
                let case = self.case(pattern, scrutinee)?;
                if case.test.as_integer() == Some(0) {
                    continue;
                }
                let outcome = self.nested(|body| {
                    body.bind(case.bindings);
                    body.value(value)
                })?;
                // rustc has checked that some arm matches.
                if !rest.is_empty() && case.test.as_integer().is_none() {
                    chain.push((case.test, outcome));
                    continue;
                }
                outcome
            };
            return self.join(chain, last);
        }
        let last = chain.pop().ok_or(Stop::Diverges)?.1;
        self.join(chain, last)
    }

    /// Lowers the inside of a loop or a labelled block, and gives what breaks out of it.
    pub fn breakable(
        &mut self,
        name: Option<LabelId>,
        inside: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<(Label, Vec<Stmt>, Option<Expr>)> {
        let label = self.label();
        self.exits.push(Exit { name, label, result: None });
        let statements = self.nested(inside);
        let result = self.exits.pop().and_then(|exit| exit.result);
        Ok((label, statements?.0, result))
    }

    pub fn labelled(&mut self, name: LabelId, block: &Syntax) -> Lowered {
        let (label, statements, result) = self.breakable(Some(name), |body| {
            let value = body.value(block)?;
            body.set_exit(body.exits.len() - 1, value)
        })?;
        self.emit(Stmt::Block(label, statements));
        result.ok_or(Stop::Diverges)
    }

    fn exit_named(&self, name: LabelId) -> usize {
        let position = self.exits.iter().rposition(|exit| exit.name == Some(name));
        position.expect("rustc saw the label declared")
    }

    fn set_exit(&mut self, exit: usize, value: Expr) -> Lowered<()> {
        let result = match self.exits[exit].result.clone() {
            Some(result) => result,
            None if value.ty.is_unit() => Expr::unit(),
            None => self.hoist("", value.ty.clone()),
        };
        self.exits[exit].result = Some(result.clone());
        self.set_result(&result, value)
    }

    pub fn break_to(&mut self, name: LabelId, value: Option<&Syntax>) -> Lowered {
        let (value, exit) = (self.value_or_unit(value)?, self.exit_named(name));
        self.set_exit(exit, value)?;
        self.emit(Stmt::Break(self.exits[exit].label));
        Err(Stop::Diverges)
    }

    /// Leaves the innermost loop when `done` holds.
    pub fn break_if(&mut self, done: Expr) -> Lowered<()> {
        let exit = self.exits.len() - 1;
        self.set_exit(exit, Expr::unit())?;
        let leave = Stmt::Break(self.exits[exit].label);
        if done.as_integer() == Some(1) {
            self.emit(leave);
            return Err(Stop::Diverges);
        }
        self.emit(Stmt::If(done, vec![leave], Vec::new()));
        Ok(())
    }

    pub fn continue_to(&mut self, name: LabelId) -> Lowered {
        self.emit(Stmt::Continue(self.exits[self.exit_named(name)].label));
        Err(Stop::Diverges)
    }

    pub fn return_value(&mut self, value: Expr) -> Lowered {
        let ty = self.result.get_or_insert_with(|| value.ty.clone()).clone();
        let value = self.coerce(value, &ty)?;
        self.emit(Stmt::Return((!ty.is_unit()).then_some(value)));
        Err(Stop::Diverges)
    }

    pub fn question_mark(&mut self, operand: &Syntax) -> Lowered {
        let option = self.value(operand)?;
        let option = self.pin(option);
        let Some(result) = self.result.clone() else {
            unreachable!("the macro records the result of a closure that uses `?`")
        };
        let give_up = Stmt::Return(Some(Expr::zero(result)));
        self.emit(Stmt::If(option.field(0).not(), vec![give_up], Vec::new()));
        Ok(option.field(1))
    }
}

/// The statements of one arm, and its value unless it diverges.
type Outcome = (Vec<Stmt>, Option<Expr>);
