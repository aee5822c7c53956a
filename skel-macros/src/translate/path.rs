//! Paths to items: the twin of one that is called, and the meaning of one that is not.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use skel_ir::methods::{FUNCTIONS, Function, Need};
use syn::spanned::Spanned;
use syn::{Expr, ExprPath, PathArguments};

use super::call::Site;
use super::variant::{is_camel_case, last_name};
use super::{Home, Translator, name_of};

/// The standard types and traits whose paths leave it to the first argument to tell the type.
const OPEN_OWNERS: [&str; 7] =
    ["Option", "Result", "Iterator", "IntoIterator", "Ord", "PartialOrd", "Into"];

/// What stands beside a function.
pub enum Twin {
    Function(TokenStream),
    OfFirstArgument(Ident),
}

impl Twin {
    /// Its call, on a tuple of the function's arguments and on the result.
    pub fn call(&self, arguments: TokenStream, output: TokenStream, span: Span) -> TokenStream {
        match self {
            Twin::Function(twin) => quote_spanned!(span=> #twin(#arguments, #output)),
            Twin::OfFirstArgument(twin) => {
                let parts = Ident::new("parts", Span::mixed_site());
                quote_spanned! {span=> {
                    let #parts = __skel::split(#arguments);
                    #parts.0.peel().peel().peel().place().#twin(#parts.1, #output)
                }}
            }
        }
    }
}

impl Translator<'_> {
    /// A path as a value. Only its type tells a function from a constant, unless it is in capitals.
    pub fn item(&mut self, expr: &mut Expr) -> TokenStream {
        let (Expr::Path(path), span) = (expr.clone(), expr.span()) else {
            unreachable!("only paths get here")
        };
        let name = last_name(&path.path);
        let is_capital = name_of(name).starts_with(char::is_uppercase);
        if is_capital && path.path.get_ident().is_some() {
            // If it is a variable after all, rustc then says so at the name.
            *expr = Expr::Verbatim(quote_spanned!(span=> const { #path }));
        }
        if name == "None" || is_capital && !(is_camel_case(name) && name_of(name).len() > 1) {
            return self.host_value(expr, span);
        }
        self.free.extend(path.path.get_ident().filter(|_| !is_capital).cloned());
        let (mut site, item) = (Site::new(name, false), self.slot(span));
        let mut value = expr.clone();
        let callee = match is_capital {
            true => self.ask(&item, quote!(constructor), span),
            false => {
                let (twin, callee) =
                    (self.path_twin(&mut value, &path, None, &mut site), self.slot(span));
                let call = twin.call(
                    quote_spanned!(span=> #item.arguments()),
                    quote_spanned!(span=> #item.output()),
                    span,
                );
                let import = self.fallbacks.import();
                self.checks.push(quote_spanned!(span=> let _ = || { #import #callee.see(#call); }));
                self.callee(&callee, &site)
            }
        };
        *expr = Expr::Verbatim(quote_spanned!(span=> #item.constant(|| #value)));
        let (call, value) =
            (site.tree(callee, quote!(None)), self.ask(&item, quote!(value_unless_function), span));
        quote!(Expr::Function(&#call, #value))
    }

    /// What to call for the twin of a path. `arguments` is their number, if the path is called.
    pub fn path_twin(
        &mut self,
        function: &mut Expr,
        path: &ExprPath,
        arguments: Option<usize>,
        site: &mut Site,
    ) -> Twin {
        let (name, owner) = (last_name(&path.path), path.path.segments.iter().rev().nth(1));
        let is_open = |owner: &syn::PathSegment| {
            OPEN_OWNERS.iter().any(|open| owner.ident == open) && owner.arguments.is_none()
        };
        if path.qself.is_none()
            && owner.is_some_and(is_open)
            && !is_camel_case(name)
            && arguments != Some(0)
        {
            let twin = self.fallbacks.twin(
                "method",
                name,
                arguments.map(|count| count - 1).or((name == "into").then_some(0)),
            );
            return Twin::OfFirstArgument(twin);
        }
        Twin::Function(self.twin_of_item(function, path, arguments, site))
    }

    fn twin_of_item(
        &mut self,
        function: &mut Expr,
        path: &ExprPath,
        arguments: Option<usize>,
        site: &mut Site,
    ) -> TokenStream {
        let mut module = path.path.clone();
        let last = module.segments.pop().expect("a path has a segment");
        let (name, generics, span) = (&last.ident, &last.arguments, site.span);
        let owner = module.segments.last().map(|owner| name_of(&owner.ident));

        if let Some(qself) = &path.qself {
            let form = if qself.as_token.is_some() { "trait" } else { "path" };
            let (ty, twin) = (&qself.ty, self.fallbacks.twin(form, name, arguments));
            site.associated = Some((name.clone(), path.to_token_stream()));
            quote_spanned!(span=> <#ty>::__skel_type().#twin #generics)
        } else if let Some(standard) =
            standard_function(&module, &site.name).filter(|_| owner.is_some())
        {
            let (module, twin) = (format_ident!("{}", standard.module), standard_twin(standard));
            *function = Expr::Verbatim(
                quote_spanned!(span=> __skel::same(#function, ::core::#module::#name)),
            );
            site.name = format!("{module}::{name}");
            quote_spanned!(span=> #twin.__skel_call)
        } else if module.segments.last().is_some_and(|owner| names_a_type(owner, name)) {
            if self.home == Home::Inherent
                && owner.as_deref() == Some("Self")
                && arguments.is_some()
            {
                self.refuse_recursion(name);
            }
            let (ty, twin) = (module.segments.iter(), self.fallbacks.twin("path", name, arguments));
            let root = module.leading_colon;
            site.associated = Some((name.clone(), path.to_token_stream()));
            quote_spanned!(span=> #root #(#ty::)* __skel_type().#twin #generics)
        } else if name == "Self" {
            quote_spanned!(span=> Self::__skel_type().__skel_call)
        } else {
            if matches!(self.home, Home::Free | Home::Skeleton)
                && owner.is_none()
                && arguments.is_some()
            {
                self.refuse_recursion(name);
            }
            self.free_twin(function, &path.path, arguments.is_some(), site)
        }
    }

    /// That of a free function, or of an imported constructor.
    fn free_twin(
        &mut self,
        function: &mut Expr,
        path: &syn::Path,
        is_called: bool,
        site: &mut Site,
    ) -> TokenStream {
        let (name, span) = (last_name(path), site.span);
        if is_called && name_of(name).starts_with(char::is_uppercase) {
            // A variant is no type. But as a pattern it tells its enum, as a function's twin tells itself.
            let owner = self.slot(span);
            site.variant = self.variant_answer(path, &owner);
            return quote_spanned!(span=> ({
                if let found @ #path { .. } = __skel::any() { #owner.see(found); }
                #owner.place()
            }).__skel_call);
        }
        // The import hides the outer name only if a type is called as the function is.
        let (mut import, generics) =
            (path.clone(), &path.segments.last().expect("it has a name").arguments);
        import.segments.iter_mut().for_each(|segment| segment.arguments = PathArguments::None);
        // A const parameter cannot be imported.
        let shield = path.get_ident().filter(|_| !is_called).into_iter();
        let owner = quote_spanned!(span=> ({
            use __skel::HostFunction as __SkelCallee;
            { #(fn #shield() {})* use #import as __SkelCallee; __SkelCallee #generics ::__skel_type() }
        }));
        if is_called && is_foreign_constructor(&site.name) {
            let slot = self.slot(span);
            *function = Expr::Verbatim(quote_spanned!(span=> #slot.see(#function)));
            return quote_spanned!(span=> #owner.__skel_or_constructor(#slot.get()).__skel_call);
        }
        let imported = FUNCTIONS
            .iter()
            .find(|standard| path.is_ident(standard.name) && standard.sample.is_some());
        let Some(standard) = imported.filter(|_| is_called) else {
            return quote_spanned!(span=> #owner.__skel_call);
        };
        let (slot, module, twin) =
            (self.slot(span), format_ident!("{}", standard.module), standard_twin(standard));
        let sample: TokenStream =
            standard.sample.unwrap_or_default().parse().expect("it is a list of types");
        *function = Expr::Verbatim(quote_spanned!(span=> #slot.see(#function)));
        site.name = format!("{module}::{name}");
        quote_spanned! {span=>
            #owner.__skel_or_standard(#slot.get(), ::core::#module::#name, ::core::#module::#name::<#sample>, &#twin).__skel_call
        }
    }
}

/// Tokens do not tell a module from a type, so this goes by Rust's naming convention.
pub fn names_a_type(owner: &syn::PathSegment, function: &Ident) -> bool {
    let name = name_of(&owner.ident);
    name.starts_with(char::is_uppercase)
        || !owner.arguments.is_none()
        || function == "from_bits"
        || function == "from"
        || crate::valid::is_primitive(&name)
        || matches!(name.as_str(), "char" | "str" | "i128" | "u128")
        || cfg!(feature = "foreign") && matches!(name.as_str(), "f16" | "bf16")
}

/// The free functions of glam and num-complex that take the fields of their result.
fn is_foreign_constructor(name: &str) -> bool {
    let stem = name.strip_prefix(['d', 'i', 'u']).unwrap_or(name);
    cfg!(feature = "foreign")
        && ["vec2", "vec3", "vec3a", "vec4", "quat", "c32", "c64"].contains(&stem)
}

fn standard_function(module: &syn::Path, name: &str) -> Option<&'static Function> {
    let (root, owner) = (&module.segments.first()?.ident, last_name(module));
    let is_standard = module.segments.len() == 1 || root == "std" || root == "core";
    FUNCTIONS
        .iter()
        .find(|function| is_standard && owner == function.module && function.name == name)
}

fn standard_twin(function: &Function) -> TokenStream {
    match function.need {
        Need::Output => quote!(__skel::ReturningFunction),
        Need::Default => quote!(__skel::DefaultingFunction),
        Need::OutputOrder => quote!(__skel::OrderingFunction),
        Need::KeyOrder(_) => quote!(__skel::KeyedFunction),
        _ => quote!(__skel::PlainFunction),
    }
}
