//! A device function, with its generic parameters filled in.

use crate::{Type, syntax};

/// Gives the definition of one instance of a function. Its address identifies the instance.
pub type Define = fn() -> Definition;

/// A syntax tree, and what rustc knows about it.
#[derive(Debug)]
pub struct Definition {
    /// The tree, which all instances share.
    pub syntax: &'static syntax::Function,
    /// The facts that the tree refers to by position.
    pub facts: Vec<Fact>,
}

/// Something that tokens alone do not tell.
#[derive(Clone, Debug)]
pub enum Fact {
    /// The type of an expression or a binding.
    Type(Type),
    /// The type and the [leaves](crate::layout) of a constant.
    Constant(Type, Vec<u64>),
    /// What a call or an operator runs.
    Callee(Callee),
    /// A name in a pattern is a new variable, and no constant.
    Binding,
}

/// What a call or an operator runs.
#[derive(Clone, Copy, Debug)]
pub enum Callee {
    /// The meaning that the language or the standard library gives it.
    Builtin,
    /// A device function.
    Function(Define),
    /// The constructor of a tuple struct.
    Constructor(fn() -> Type),
    /// Something that a device cannot run, and the reason.
    Refused(&'static str),
}

impl Definition {
    /// The innermost function that holds a line of a file, among `roots` and all that they call.
    pub fn locate(roots: &[Define], file: &str, line: u32) -> Option<&'static str> {
        let mut known = roots.to_vec();
        let mut found: Option<&syntax::Function> = None;
        let mut next = 0;
        while let Some(define) = known.get(next) {
            let Definition { syntax, facts } = define();
            next += 1;
            let (first, last) = syntax.lines;
            if syntax.file == file
                && (first..=last).contains(&line)
                && found.is_none_or(|outer| outer.lines.0 < first)
            {
                found = Some(syntax);
            }
            for fact in facts {
                if let Fact::Callee(Callee::Function(callee)) = fact
                    && !known.iter().any(|&seen| std::ptr::fn_addr_eq(seen, callee))
                {
                    known.push(callee);
                }
            }
        }
        found.map(|function| function.name)
    }
}
