//! Translates a plan into code for lanes, once.

use std::sync::{Arc, PoisonError};

use skel_ir::lower::{Lowering, with_deep_stack};
use skel_ir::program::Program;
use skel_lanes::Code;

use super::operands::{Operands, identify};
use crate::devices::{Choice, Lanes, Ready, Reason, Translation};
use crate::element::Format;
use crate::plan::Plan;

/// What a gang does with the values of a plan.
#[derive(Clone, Copy)]
pub enum Destination {
    /// There are none, since it is an update.
    Nowhere,
    /// It writes each.
    Values(fn() -> &'static Format),
    /// They are `Option`s of this. It writes a flag for each, and the values that are there.
    Options(fn() -> &'static Format),
}

impl Lanes {
    pub(super) fn translation(
        &self,
        plan: &Plan,
        destination: Destination,
        spans_rows: bool,
    ) -> Arc<Translation> {
        let key = identify(plan, destination, spans_rows);
        if let Some(known) =
            self.translations.read().unwrap_or_else(PoisonError::into_inner).get(&key)
        {
            return known.clone();
        }
        let outcome = with_deep_stack(|| self.translate(plan, destination, spans_rows));
        let mut functions = Vec::from_iter(plan.functions().map(|define| define().syntax));
        functions.reverse();
        let mut translations = self.translations.write().unwrap_or_else(PoisonError::into_inner);
        let number = translations.len();
        translations
            .entry(key)
            .or_insert_with(|| Arc::new(Translation { number, functions, outcome }))
            .clone()
    }

    fn translate(
        &self,
        plan: &Plan,
        destination: Destination,
        spans_rows: bool,
    ) -> std::result::Result<Ready, Reason> {
        match self.forced {
            Some(false) => return Err(Reason::Forbidden),
            _ if !skel_lanes::is_supported() => return Err(Reason::NoVectors),
            None if plan.is_simple() && !spans_rows => {
                return Err(Reason::Simple);
            }
            None if cfg!(debug_assertions) => return Err(Reason::Debugging),
            _ => {}
        }
        let mut operands = Operands::new(Lowering::new(crate::math::portable), spans_rows);
        let (operand, output) = (operands.of(plan)?, operands.output(destination)?);
        let (program, parameters) = (operands.lowering.program(), operands.parameters);
        if self.forced.is_none() && checks_overflow(program) {
            return Err(Reason::Debugging);
        }
        let code = Code::new(program, crate::math::routine, &operand, &output)
            .map_err(Reason::Obstacle)?;
        Ok(Ready { code, parameters, choice: Choice::new(self.forced.is_some()) })
    }
}

/// Lanes wrap, as devices do, and so would hide what the user has asked to hear of.
fn checks_overflow(program: &Program) -> bool {
    let overflow = || {
        for function in &program.functions {
            std::hint::black_box((function.syntax.increment)(u8::MAX));
        }
    };
    cfg!(panic = "unwind") && skel_cpu::catch(overflow).is_err()
}
