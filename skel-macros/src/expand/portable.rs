//! Makes the host's copy of a body call skel's own function wherever it would call a float's `sin`
//! or its kin. Tokens do not tell a float from a type with a method of the same name, so each call
//! goes through the adapters of `skel-runtime/src/math/adapters.rs`, and rustc chooses.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use skel_ir::methods::portable_operands;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprCall, ExprMethodCall, Item, Macro, Signature, Token, Type, UnOp};

use crate::translate::fallback::twin_name;
use crate::translate::{matches_arguments, name_of, names_a_type};

pub fn rewrite(body: &mut Block) {
    let mut rewriter = Rewriter { calls: 0 };
    rewriter.visit_block_mut(body);
    if rewriter.calls > 0 {
        let import = syn::parse_quote! {
            #[allow(unused_imports)]
            use ::skel::__private::adapters::{NoFloat as _, NoReference as _, Owners as _, Peek as _};
        };
        body.stmts.insert(0, import);
    }
}

/// What a trait needs beside this method. If it borrows its receiver, rustc prefers it to a float's
/// own method on a reference to a float, and the adapters must do the same.
pub fn claim(method: &Signature) -> Option<TokenStream> {
    let borrows =
        matches!(crate::translate::input_type(method.inputs.first()?), Type::Reference(_));
    let owner = twin_name("owner", &method.ident);
    (borrows && method.receiver().is_some() && is_portable(&method.ident, method.inputs.len()))
        .then(|| quote!(fn #owner(&self) {}))
}

struct Rewriter {
    calls: usize,
}

impl VisitMut for Rewriter {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Const(_) => return,
            Expr::Repeat(array) => return self.visit_expr_mut(&mut array.expr),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        let rewritten = match expr {
            Expr::MethodCall(call) => method_call(call),
            Expr::Call(call) => path_call(call),
            _ => None,
        };
        if let Some(rewritten) = rewritten {
            self.calls += 1;
            // So a result of the wrong type is reported at the call. Lints still see generated code.
            let site = Span::mixed_site().located_at(expr.span());
            *expr = Expr::Verbatim(quote_spanned!(site=> (match #rewritten { result => result })));
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let (before, name) =
            (self.calls, call.path.segments.last().map(|last| name_of(&last.ident)));
        let tokens = match name.as_deref() {
            Some("matches") => self.matches(call),
            name => self.arguments(call, matches!(name, Some("assert" | "debug_assert"))),
        };
        if let (Ok(tokens), true) = (tokens, self.calls > before) {
            call.tokens = tokens;
        }
    }

    // These are not device code, or have an attribute of their own.
    fn visit_item_mut(&mut self, _: &mut Item) {}
    fn visit_type_mut(&mut self, _: &mut Type) {}
}

impl Rewriter {
    fn matches(&mut self, call: &Macro) -> syn::Result<TokenStream> {
        let (mut value, pattern, mut guard) = call.parse_body_with(matches_arguments)?;
        guard.iter_mut().chain([&mut value]).for_each(|expr| self.visit_expr_mut(expr));
        let guard = guard.iter();
        Ok(quote!(#value, #pattern #(if #guard)*))
    }

    /// A macro that quotes its only argument in a message must still quote what the user wrote.
    fn arguments(&mut self, call: &Macro, quotes: bool) -> syn::Result<TokenStream> {
        let mut arguments =
            call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)?;
        let quoted =
            arguments.first().filter(|_| quotes && arguments.len() == 1).cloned().into_iter();
        arguments.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
        let arguments = arguments.iter();
        Ok(quote! {
            #(#arguments),*
            #(, "{}", ::core::concat!("assertion failed: ", ::core::stringify!(#quoted)))*
        })
    }
}

fn is_portable(name: &Ident, operands: usize) -> bool {
    portable_operands(&name_of(name)) == Some(operands)
}

fn method_call(call: &ExprMethodCall) -> Option<TokenStream> {
    let ExprMethodCall { method, args, receiver, turbofish: None, .. } = call else { return None };
    let argument = args.first();
    if !is_portable(method, 1 + args.len()) || argument.is_some_and(is_no_number) {
        return None;
    }
    let (adapters, site) = (quote!(::skel::__private::adapters), Span::mixed_site());
    let mut owner = twin_name("owner", method);
    owner.set_span(site);
    let ask = quote_spanned!(site=> ask(|float| float.#owner()));
    let bare = without_brackets(receiver);
    if !is_place(bare) {
        return Some(quote!(#adapters::Receiver::new(#bare).#ask.adapt().#method(#args)));
    }

    // A method of the user's may borrow the place, so its call stays as it is. Each type gets both
    // branches, and only that call can tell the argument's type to the other.
    let (link, argument) = match argument {
        Some(argument) if !holds_a_closure(argument) => (
            quote_spanned!(site=> let argument = #adapters::SameType::new();),
            quote_spanned!(site=> argument.pass(#argument)),
        ),
        _ => (quote!(), argument.to_token_stream()),
    };
    let peek = quote!((#bare).__skel_peek());
    Some(quote!({
        #link
        if #adapters::Receiver::unevaluated(if false { #adapters::Some(#peek) } else { #adapters::None })
            .#ask.is_no_float()
        {
            (#bare).#method(#argument)
        } else {
            #adapters::Receiver::new(#peek).#ask.adapt_float().#method(#argument)
        }
    }))
}

fn path_call(call: &ExprCall) -> Option<TokenStream> {
    let Expr::Path(path) = without_brackets(&call.func) else { return None };
    let mut segments = path.path.segments.iter().rev();
    let (name, arguments) = (&segments.next()?.ident, &call.args);
    let is_of_type = path.qself.is_some() || names_a_type(segments.next()?, name);
    if !is_of_type || !is_portable(name, arguments.len()) || arguments.iter().any(is_no_number) {
        return None;
    }
    let function = Ident::new("function", Span::mixed_site());
    let adapted = quote!(({
        #[allow(unused_imports)]
        use ::skel::__private::adapters::NoFloatFunction as _;
        ::skel::__private::adapters::Function::new(#function).#name()
    })(#arguments));
    // The first call settles the function's generic parameters, on which the adapter depends.
    let call = match arguments.iter().any(holds_a_closure) {
        false => quote!(if false { #function(#arguments) } else { #adapted }),
        true => adapted,
    };
    Some(quote!({ let #function = #path; #call }))
}

fn without_brackets(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => without_brackets(&inner.expr),
        Expr::Group(inner) => without_brackets(&inner.expr),
        _ => expr,
    }
}

fn is_place(expr: &Expr) -> bool {
    match expr {
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
        _ => matches!(expr, Expr::Path(_) | Expr::Field(_) | Expr::Index(_)),
    }
}

/// A float's methods take numbers, so a call with such an argument stays as it is.
fn is_no_number(expr: &Expr) -> bool {
    matches!(without_brackets(expr), Expr::Reference(_) | Expr::Closure(_))
}

/// Two copies of such an expression may differ in type.
fn holds_a_closure(expr: &Expr) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_expr_closure(&mut self, _: &syn::ExprClosure) {
            self.0 = true;
        }
    }
    let mut search = Search(false);
    search.visit_expr(expr);
    search.0
}
