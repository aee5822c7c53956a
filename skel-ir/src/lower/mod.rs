//! Lowers syntax trees to a typed [`Program`], with Rust's meaning.
//!
//! Types flow up from the leaves, where the facts of a [`Definition`] supply them. rustc has
//! accepted the function already, so nothing here checks it again.

mod body;
mod call;
mod closure;
mod compare;
mod constant;
mod control;
mod expression;
mod float;
mod integer;
mod iterator;
mod loops;
mod operator;
mod option;
mod pattern;
mod place;
mod scalar;
mod sequence;

use std::collections::HashMap;
use std::rc::Rc;

use crate::program::{Expr, FunctionId, Program};
use crate::syntax::{Parameter, Pattern};
use crate::{Define, Definition, Scalar, Type};
use body::Body;

/// Why a function has no form that a device can run.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{function}` cannot run on a device: {cause}")]
pub struct Error {
    /// The function at fault.
    pub function: &'static str,
    /// What it does that a device cannot.
    pub cause: String,
}

/// Why lowering an expression gave no value.
enum Stop {
    /// Control never gets past it, so whatever follows is left out.
    Diverges,
    Refused(Error),
}

type Lowered<T = Expr> = Result<T, Stop>;

/// Turns divergence into `None`.
fn reached<T>(lowered: Lowered<T>) -> Lowered<Option<T>> {
    match lowered {
        Err(Stop::Diverges) => Ok(None),
        other => other.map(Some),
    }
}

/// What a function of the program is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    /// With the value of its last parameter, if the instance is made for that value alone.
    Function(usize, Option<i128>),
    Closure(usize),
}

/// Gives the device function that stands for a method of a float. Where it gives none, the method
/// is left to the device's own library.
pub type MathLibrary = fn(method: &str, Scalar) -> Option<Define>;

/// Gathers functions, and all that they call, into one [`Program`].
pub struct Lowering {
    math: MathLibrary,
    program: Program,
    definitions: HashMap<usize, Rc<Definition>>,
    instances: HashMap<(Origin, Vec<Type>), FunctionId>,
    closures: Vec<closure::Closure>,
    /// The functions being lowered, outermost first.
    callers: Vec<(Origin, &'static str)>,
}

impl Lowering {
    /// An empty program, whose functions will call `math`.
    pub fn new(math: MathLibrary) -> Self {
        Lowering {
            math,
            program: Program::default(),
            definitions: HashMap::new(),
            instances: HashMap::new(),
            closures: Vec::new(),
            callers: Vec::new(),
        }
    }

    /// Adds a function whose parameters are all of known types.
    pub fn add(&mut self, define: Define) -> Result<FunctionId, Error> {
        let definition = self.definition(define);
        let types = call::parameter_types(&definition).flatten().collect();
        self.function(define, types, None).map_err(|stop| match stop {
            Stop::Refused(error) => error,
            Stop::Diverges => unreachable!("a function's body absorbs divergence"),
        })
    }

    /// The program so far.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The finished program.
    pub fn finish(self) -> Program {
        self.program
    }

    fn definition(&mut self, define: Define) -> Rc<Definition> {
        self.definitions.entry(define as usize).or_insert_with(|| Rc::new(define())).clone()
    }

    /// With `last`, the instance takes that constant integer in place of its last parameter.
    fn function(
        &mut self,
        define: Define,
        types: Vec<Type>,
        last: Option<Expr>,
    ) -> Lowered<FunctionId> {
        let definition = self.definition(define);
        let syntax = definition.syntax;
        self.instance(
            Origin::Function(define as usize, last.as_ref().and_then(Expr::as_integer)),
            definition,
            syntax.name,
            types,
            |body, types| {
                body.result = Some(body.type_fact(syntax.result));
                if let (Some(last), [.., Parameter(Pattern::Bind(id, ..), _)]) =
                    (last, syntax.parameters)
                {
                    body.bindings[*id] = Some(last);
                }
                body.lower_function(syntax.parameters, types, &syntax.body)
            },
        )
    }

    fn instance(
        &mut self,
        origin: Origin,
        definition: Rc<Definition>,
        name: &'static str,
        types: Vec<Type>,
        lower: impl FnOnce(&mut Body, &[Type]) -> Lowered<()>,
    ) -> Lowered<FunctionId> {
        let key = (origin, types);
        if let Some(&known) = self.instances.get(&key) {
            return Ok(known);
        }
        self.refuse_recursion(origin, name)?;
        self.callers.push((origin, name));
        let is_cold = definition.syntax.is_cold && matches!(origin, Origin::Function(..));
        let mut body = Body::new(self, definition);
        let outcome = reached(lower(&mut body, &key.1));
        let function = body.finish(name, is_cold);
        self.callers.pop();
        outcome?;
        self.program.functions.push(function);
        self.instances.insert(key, self.program.functions.len() - 1);
        Ok(self.program.functions.len() - 1)
    }

    fn refuse_recursion(&self, origin: Origin, name: &'static str) -> Lowered<()> {
        let Some(start) = self.callers.iter().position(|caller| caller.0 == origin) else {
            return Ok(());
        };
        let cycle: Vec<&str> = self.callers[start..].iter().map(|caller| caller.1).collect();
        let cause = format!(
            "it is recursive ({} -> {name}); rewrite the recursion as a loop",
            cycle.join(" -> ")
        );
        Err(Stop::Refused(Error { function: name, cause }))
    }
}
