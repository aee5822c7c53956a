//! `#[device]` on an `impl` block or a trait.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::{
    Attribute, Block, ImplItem, ItemImpl, ItemTrait, Signature, TraitItem, Visibility, parse_quote,
};

use super::function::twin_parameters;
use super::{host, operator, portable, quiet};
use crate::errors::Errors;
use crate::generics;
use crate::translate::fallback::twin_name;
use crate::translate::{self, Home};

/// Without this, an unmarked `impl` could override a method while devices ran the default.
fn pairing() -> Ident {
    format_ident!("THE_TRAIT_AND_ITS_IMPL_BOTH_NEED_THE_DEVICE_ATTRIBUTE")
}

pub fn implementation(mut block: ItemImpl, errors: &mut Errors) -> TokenStream {
    if let Some(operator) = operator::implementation(&block, errors) {
        prepare_methods(&mut block);
        return quote!(#block #operator);
    }
    let home = if block.trait_.is_some() { Home::Trait } else { Home::Inherent };
    let mut added = TokenStream::new();
    for item in &block.items {
        if let ImplItem::Fn(method) = item {
            added.extend(define(&method.attrs, &method.sig, Some(&method.block), home, errors));
            if home == Home::Inherent {
                added.extend(twins(&method.attrs, &method.vis, &method.sig));
            }
        }
    }
    prepare_methods(&mut block);
    if home == Home::Trait {
        let pairing = pairing();
        generics::add_device_bounds(&mut block.generics);
        block.items.push(ImplItem::Verbatim(quote!(const #pairing: () = (); #added)));
        return quote!(#block);
    }
    let mut generics = block.generics.clone();
    generics::add_device_bounds(&mut generics);
    let ((parameters, _, bounds), ty, quiet) = (generics.split_for_impl(), &block.self_ty, quiet());
    quote!(#block #quiet impl #parameters #ty #bounds { #added })
}

fn prepare_methods(block: &mut ItemImpl) {
    for item in &mut block.items {
        if let ImplItem::Fn(method) = item {
            host::prepare(&mut method.attrs, &method.sig, &mut method.block);
        }
    }
}

pub fn declaration(mut declaration: ItemTrait, errors: &mut Errors) -> TokenStream {
    let pairing = pairing();
    let mut added = quote!(#[doc(hidden)] const #pairing: (););
    for item in &mut declaration.items {
        if let TraitItem::Fn(method) = item {
            added.extend(define(
                &method.attrs,
                &method.sig,
                method.default.as_ref(),
                Home::Trait,
                errors,
            ));
            added.extend(twins(&method.attrs, &Visibility::Inherited, &method.sig));
            if let Some(claim) = portable::claim(&method.sig) {
                added.extend([beside(&method.attrs), claim]);
            }
            if let Some(body) = &mut method.default {
                host::prepare(&mut method.attrs, &method.sig, body);
            }
        }
    }
    let supertraits = declaration.supertraits.iter();
    let operators: Vec<_> = supertraits
        .filter_map(|bound| generics::operator_bounds(&parse_quote!(Self), bound))
        .collect();
    let bounds = quote!(::core::marker::Sized + ::skel::__private::DeviceType #(+ #operators)*);
    declaration.supertraits.push(syn::TypeParamBound::Verbatim(bounds));
    declaration.colon_token.get_or_insert_default();
    generics::add_device_bounds(&mut declaration.generics);
    declaration.items.push(TraitItem::Verbatim(added));
    quote!(#declaration)
}

/// The attributes of an item that exists whenever the method does.
fn beside(attributes: &[Attribute]) -> TokenStream {
    let (conditions, quiet) =
        (attributes.iter().filter(|attribute| attribute.path().is_ident("cfg")), quiet());
    quote!(#(#conditions)* #[doc(hidden)] #quiet)
}

fn define(
    attributes: &[Attribute],
    signature: &Signature,
    body: Option<&Block>,
    home: Home,
    errors: &mut Errors,
) -> TokenStream {
    let body = body.map(|body| translate::define(attributes, signature, body, home, errors));
    let body = body.map_or_else(|| quote!(;), |definition| quote!({ #definition }));
    let (attributes, name) = (beside(attributes), twin_name("define", &signature.ident));
    let generics = generics::device_signature(signature).generics;
    let (parameters, _, bounds) = generics.split_for_impl();
    quote!(#attributes fn #name #parameters() -> ::skel::__private::Definition #bounds #body)
}

/// The twins for `Type::method(…)` and for `value.method(…)`.
fn twins(attributes: &[Attribute], visibility: &Visibility, signature: &Signature) -> TokenStream {
    let (attributes, define) = (beside(attributes), twin_name("define", &signature.ident));
    let signature = generics::device_signature(signature);
    let (parameters, _, bounds) = signature.generics.split_for_impl();
    let arguments = generics::arguments(&signature.generics);
    let forms = [Some(("path", 0)), signature.receiver().map(|_| ("method", 1))];
    let twins = forms.into_iter().flatten().map(|(form, skip)| {
        let (name, inputs) = (twin_name(form, &signature.ident), twin_parameters(&signature, skip));
        quote! {
            #attributes
            #visibility fn #name #parameters(&self, #inputs) -> impl ::skel::__private::Resolve #bounds {
                ::skel::__private::DeviceFunction(Self::#define::<#(#arguments),*>)
            }
        }
    });
    twins.collect()
}
