//! The functions that run a skeleton: `f::map`, `f::reduce` and their kin.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::{FnArg, ItemFn, Pat, Signature, Visibility};

use super::function::{twin_header, with_twin};
use super::quiet;
use crate::attr::{Kind, Options};
use crate::errors::Errors;
use crate::generics;
use crate::translate::{Home, result_type};
use crate::valid::{self, Passing};

pub fn skeleton(function: ItemFn, options: &Options, errors: &mut Errors) -> TokenStream {
    let fits = |&(kind, span): &(Kind, Span)| valid::skeleton_signature(&function.sig, kind, span);
    if let (0, Err(error)) = (errors.count(), options.kinds.iter().try_for_each(fits)) {
        errors.push(error);
    }
    if function.sig.receiver().is_some() {
        return quote!(#function);
    }
    let (signature, visibility) = (generics::device_signature(&function.sig), function.vis.clone());
    let docs = format!("Runs [`{0}()`] as a skeleton.", signature.ident);
    let item = with_twin(function, Home::Skeleton, quote!(#[doc = #docs]), errors);
    let glue = Glue::new(&signature, &visibility).expand(options, errors.first());
    quote!(#item #glue)
}

struct Glue<'a> {
    signature: &'a Signature,
    visibility: &'a Visibility,
    parameters: Vec<(Ident, Passing<'a>)>,
}

/// `(a, (b, ()))`: one pair of impls then serves any number of arguments.
fn list(members: impl DoubleEndedIterator<Item = TokenStream>) -> TokenStream {
    members.rfold(quote!(()), |rest, first| quote!((#first, #rest)))
}

impl<'a> Glue<'a> {
    fn new(signature: &'a Signature, visibility: &'a Visibility) -> Self {
        let parameters = signature.inputs.iter().enumerate().filter_map(|(position, input)| {
            let FnArg::Typed(parameter) = input else { return None };
            let mut name = match &*parameter.pat {
                Pat::Ident(name) if name.ident != signature.ident => name.ident.clone(),
                _ => format_ident!("argument_{position}"),
            };
            name.set_span(Span::mixed_site());
            Some((name, Passing::of(&parameter.ty)))
        });
        Glue { signature, visibility, parameters: parameters.collect() }
    }

    fn expand(&self, options: &Options, error: Option<TokenStream>) -> TokenStream {
        let (header, quiet, result) =
            (twin_header(self.signature, None), quiet(), result_type(self.signature));
        if let Some(error) = &error {
            // Takes any call, so that rustc says no more about it.
            let stubs = options.kinds.iter().flat_map(|(kind, _)| self.stubs(*kind, error));
            return quote!(#quiet #header { #(#stubs)* });
        }
        let methods = options.kinds.iter().map(|(kind, _)| self.methods(*kind));
        let identity = options.identity.iter();
        let function = self.function_impl();
        quote! {
            #quiet
            #header {
                #(fn __skel_identity() -> #result { #identity })*
                #(#methods)*
            }
            #quiet
            #function
        }
    }

    /// The first error is their return type too, which silences all that depends on it; rustc
    /// prints the message once.
    fn stubs(&self, kind: Kind, error: &TokenStream) -> Vec<TokenStream> {
        let count = self.parameters.len().saturating_sub(kind.combines().into());
        let parameters = vec![quote!(_: impl Sized); count];
        let exclusive = (kind == Kind::Scan).then_some("scan_exclusive");
        let names =
            std::iter::once(kind.name()).chain(exclusive).map(|name| format_ident!("{name}"));
        names.map(|name| quote!(pub fn #name(#(#parameters),*) -> #error { loop {} })).collect()
    }

    /// The type that the runtime passes for each parameter.
    fn argument_types(&self, skip: usize) -> TokenStream {
        list(self.parameters.iter().skip(skip).map(|(_, passing)| match passing {
            Passing::Value(ty) | Passing::Shared(ty) => quote!(#ty),
            Passing::Mutable(ty) => quote!(*mut #ty),
            Passing::Slice(ty) => quote!(*const [#ty]),
        }))
    }

    fn function_impl(&self) -> TokenStream {
        let (types, result) = (self.argument_types(0), result_type(self.signature));
        let header =
            twin_header(self.signature, Some(quote!(::skel::__private::Function<#types, #result>)));
        let names = list(self.parameters.iter().map(|(name, _)| quote!(#name)));
        let arguments = self.parameters.iter().map(|(name, passing)| match passing {
            Passing::Value(_) => quote!(#name),
            Passing::Shared(_) => quote!(&#name),
            Passing::Mutable(_) => quote!(unsafe { &mut *#name }),
            Passing::Slice(_) => quote!(unsafe { &*#name }),
        });
        let (function, generics) =
            (&self.signature.ident, generics::arguments(&self.signature.generics));
        quote! {
            #header {
                const DEFINE: ::skel::__private::Define = Self::__skel_define;

                #[inline(always)]
                unsafe fn call(#names: #types) -> #result {
                    #function::<#(#generics),*>(#(#arguments),*)
                }
            }
        }
    }

    fn methods(&self, kind: Kind) -> TokenStream {
        let (private, result, function) =
            (quote!(::skel::__private), result_type(self.signature), &self.signature.ident);
        let (first, element) = (&self.parameters[0].0, self.parameters[0].1.element());
        let input = quote!(__Input: ::skel::Expr<Item = #element>);
        let skip = if kind.combines() { 2 } else { 1 };
        let further =
            self.parameters.iter().enumerate().skip(skip).map(|(position, (name, passing))| {
                match passing {
                    Passing::Slice(ty) => quote!(#name: impl ::skel::SliceArgument<#ty>),
                    _ if kind.combines() => {
                        let ty = passing.element();
                        quote!(#name: #ty)
                    }
                    _ => {
                        let ty = passing.element();
                        match kind == Kind::Zip && position == 1 {
                            true => quote!(#name: impl ::skel::Expr<Item = #ty>),
                            false => quote!(#name: impl ::skel::Argument<#ty>),
                        }
                    }
                }
            });
        let further = quote!(#(#further),*);
        let rest = list(self.parameters.iter().skip(skip).map(|(name, passing)| match passing {
            Passing::Slice(_) => quote!(#private::Whole(#name)),
            _ => quote!(#name),
        }));
        // With a binder, a bound that fails is no error here, and the definition alone reports it.
        let elements =
            self.parameters.iter().map(|(_, passing)| passing.element()).chain([&result]);
        let bounds = quote!(where #(for<'skel> #elements: ::skel::Element),*);
        let (visibility, rest_types) = (self.visibility, self.argument_types(skip));
        let operator = |name: &str, docs: &str, output: TokenStream| {
            let (name, docs) =
                (format_ident!("{name}"), docs.replace("{}", &format!("[`{function}()`]")));
            quote! {
                #[doc = #docs]
                #visibility fn #name<#input>(#first: __Input, #further) -> ::skel::Result<#output> #bounds {
                    #private::#name::<Self, #rest_types, _, _>(#first, #rest, Self::__skel_identity())
                }
            }
        };
        let container = quote!(<__Input::Shape as ::skel::Shape>::Container<#element>);
        match kind {
            Kind::Map | Kind::Zip => {
                let (name, types) = (format_ident!("{}", kind.name()), self.argument_types(0));
                let docs =
                    format!("Applies [`{function}()`] to each element, once the result is used.");
                quote! {
                    #[doc = #docs]
                    #visibility fn #name<#input>(#first: __Input, #further)
                        -> impl ::skel::Expr<Item = #result, Shape = __Input::Shape> #bounds
                    {
                        #private::map::<Self, #types, #result, __Input::Shape, _>((#first, #rest))
                    }
                }
            }
            Kind::Update => {
                let docs = format!("Changes each element in place with [`{function}()`].");
                quote! {
                    #[doc = #docs]
                    #visibility fn update(#first: &mut impl ::skel::Target<Item = #element>, #further) -> ::skel::Result<()> #bounds {
                        #private::update::<Self, #rest_types, _, _>(#first, #rest)
                    }
                }
            }
            Kind::Reduce => operator("reduce", "Combines all elements with {}.", quote!(#element)),
            Kind::Scan => {
                let inclusive = operator(
                    "scan",
                    "Combines each element and those before it with {}.",
                    container.clone(),
                );
                let exclusive = operator(
                    "scan_exclusive",
                    "Combines the elements before each one with {}.",
                    container,
                );
                quote!(#inclusive #exclusive)
            }
        }
    }
}
