//! Emits the user's item, and what a device needs beside it.
//!
//! The glue is emitted after an error too, so that one mistake gives one message.

mod derived;
mod element;
mod function;
mod glue;
mod kinds;
mod methods;
mod operands;
mod operator;

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, Item, parse_quote};

use crate::attr::Options;
use crate::errors::Errors;
use crate::translate::Home;
use crate::valid;

pub use element::element;

pub fn skeleton(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let options = Options::parse(options, &mut errors);
    let expanded = match syn::parse2(item.clone()) {
        Ok(Item::Fn(function)) if valid::hides_a_primitive(&function.sig.ident, &mut errors) => {
            item
        }
        Ok(Item::Fn(function)) => glue::skeleton(function, &options, &mut errors),
        Ok(_) => {
            errors.push(syn::Error::new(
                proc_macro2::Span::call_site(),
                "`#[skeleton]` goes on a free function; mark what that calls with `#[device]`",
            ));
            item
        }
        // rustc reports the syntax error.
        Err(_) => item,
    };
    quote!(#errors #expanded)
}

pub fn device(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    if !options.is_empty() {
        errors.at(options, "`#[device]` takes no options; a kind goes in `#[skeleton(…)]`");
    }
    let expanded = match syn::parse2(item.clone()) {
        Ok(Item::Fn(function)) if valid::hides_a_primitive(&function.sig.ident, &mut errors) => {
            item
        }
        Ok(Item::Fn(function)) if function.sig.receiver().is_some() => {
            errors.at(
                function.sig.receiver(),
                "put `#[device]` on the `impl` block, not on its method",
            );
            item
        }
        Ok(Item::Fn(function)) => {
            function::with_twin(function, Home::Free, quote!(#[doc(hidden)]), &mut errors)
        }
        Ok(Item::Impl(block)) => methods::implementation(block, &mut errors),
        Ok(Item::Trait(declaration)) => methods::declaration(declaration, &mut errors),
        Ok(Item::Struct(structure)) => derived::comparisons(&structure, &mut errors),
        Ok(_) => {
            errors.push(syn::Error::new(
                proc_macro2::Span::call_site(),
                "`#[device]` goes on a function, an `impl` block or a trait; constants need no \
                 mark, and types need `#[derive(Element)]`",
            ));
            item
        }
        Err(_) => item,
    };
    quote!(#errors #expanded)
}

/// The copy holds the user's tokens, so lints would take it for the user's code.
fn quiet() -> TokenStream {
    quote! {
        #[allow(
            warnings, unused, nonstandard_style, deprecated, overflowing_literals, private_bounds,
            private_interfaces, unreachable_pub, unused_qualifications, unused_results,
            missing_copy_implementations, missing_debug_implementations, single_use_lifetimes,
            unused_lifetimes, trivial_casts, trivial_numeric_casts, non_local_definitions,
            elided_lifetimes_in_paths, let_underscore_drop, unnameable_types,
            clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction
        )]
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
