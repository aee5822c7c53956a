//! The user's function as the host runs it.

use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Signature, parse_quote};

use super::portable;

/// Call this after the body is translated, since devices must see it as it was written.
pub fn prepare(attributes: &mut Vec<Attribute>, signature: &Signature, body: &mut Block) {
    inline(attributes);
    InlineClosures.visit_block_mut(body);
    // A `const fn` can call no method of the math library.
    if signature.constness.is_none() {
        portable::rewrite(body);
    }
}

/// A function gets the CPU's vector instructions only where it is inlined into a skeleton's loop.
fn inline(attributes: &mut Vec<Attribute>) {
    if !attributes.iter().any(|attribute| attribute.path().is_ident("inline")) {
        attributes.push(parse_quote!(#[cfg_attr(not(debug_assertions), inline(always))]));
    }
}

/// So does a closure. Rust allows it an attribute where it is an argument.
struct InlineClosures;

impl InlineClosures {
    fn mark<'a>(arguments: impl Iterator<Item = &'a mut Expr>) {
        for argument in arguments {
            if let Expr::Closure(closure) = argument {
                inline(&mut closure.attrs);
            }
        }
    }
}

impl VisitMut for InlineClosures {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Call(call) => Self::mark(call.args.iter_mut()),
            Expr::MethodCall(call) => Self::mark(call.args.iter_mut()),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}
