//! The sine branches to a cold function for huge angles, and a CPU vectorises no loop with a call.
//!
//! So in the chunked schedule, a stretch of elements is first evaluated on the *guess* that no such
//! branch is taken, by copies of the functions that only note if one would be. If the guess was wrong,
//! the stretch is evaluated again. Until then values are arbitrary, so a copy must leave no trace: it
//! reports no fault, and gives up any loop that might not end. A kernel that writes through a slice
//! does not guess.

use skel_ir::program::{Expr, Kind, Program, Stmt};

/// For each function, whether it needs a copy that guesses.
pub fn guessing_functions(program: &Program, may_guess: bool) -> Vec<bool> {
    let has_guess = |stmt: &Stmt| as_guess(program, stmt).is_some();
    let applies =
        may_guess && program.functions.iter().any(|function| any(&function.body, &has_guess));
    let mut guesses = Vec::new();
    for function in &program.functions {
        let needs_copy = |stmt: &Stmt| match stmt {
            Stmt::Call(_, callee, _) => guesses[*callee],
            _ => has_guess(stmt) || matches!(stmt, Stmt::Loop(_, None, _)),
        };
        guesses.push(applies && any(&function.body, &needs_copy));
    }
    guesses
}

/// The condition and the first arm of `if condition { usual(x) } else { cold(x) }`. That arm is safe to
/// run whatever the condition, since it passes only plain floats to a function.
pub fn as_guess<'a>(program: &Program, stmt: &'a Stmt) -> Option<(&'a Expr, &'a [Stmt])> {
    let Stmt::If(condition, then, otherwise) = stmt else { return None };
    let is_variable = |expr: &Expr| matches!(*expr.kind, Kind::Variable(_));
    let is_float =
        |expr: &Expr| is_variable(expr) && expr.ty.scalar().is_some_and(|ty| ty.is_float());
    match (&then[..], &otherwise[..]) {
        (
            [Stmt::Call(_, _, arguments), Stmt::Assign(place, value)],
            [Stmt::Call(_, cold, _), _],
        ) if program.functions[*cold].is_cold
            && arguments.iter().all(is_float)
            && is_variable(place)
            && is_variable(value) =>
        {
            Some((condition, then))
        }
        _ => None,
    }
}

fn any(body: &[Stmt], test: &impl Fn(&Stmt) -> bool) -> bool {
    body.iter().any(|stmt| {
        test(stmt)
            || match stmt {
                Stmt::If(_, then, otherwise) => any(then, test) || any(otherwise, test),
                Stmt::Loop(_, _, body) | Stmt::Block(_, body) => any(body, test),
                _ => false,
            }
    })
}
