//! `#[device]` on a struct, which vouches that its comparisons are the derived ones.
//!
//! `derive(Element)` cannot see the derives beside it, and a device must not compare field by
//! field what the host compares some other way.

use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{ItemStruct, Path, Token, parse_quote};

use super::quiet;
use crate::errors::Errors;

pub fn comparisons(structure: &ItemStruct, errors: &mut Errors) -> TokenStream {
    let lists = structure.attrs.iter().filter(|attribute| attribute.path().is_ident("derive"));
    let derives: Vec<Path> = lists
        .filter_map(|list| {
            list.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated).ok()
        })
        .flatten()
        .collect();
    let is_derived = |name: &str| {
        derives.iter().any(|path| path.segments.last().is_some_and(|last| last.ident == name))
    };
    if !is_derived("PartialEq") {
        errors.at(
            &structure.ident,
            "on a struct, `#[device]` only brings derived comparisons to device code, and stands \
             above `#[derive(PartialEq)]`; to use the type there, derive `Element`",
        );
    }
    let markers = [("PartialEq", quote!(PlainEquality)), ("PartialOrd", quote!(PlainOrder))];
    let impls = markers.into_iter().filter(|(name, _)| is_derived(name)).map(|(_, marker)| {
        let marker = quote!(::skel::__private::#marker);
        let types: Vec<_> = structure.fields.iter().map(|field| &field.ty).collect();
        let mut generics = structure.generics.clone();
        for ty in &types {
            generics.make_where_clause().predicates.push(parse_quote!(for<'skel> #ty: #marker));
        }
        let ((parameters, arguments, bounds), name, quiet) =
            (generics.split_for_impl(), &structure.ident, quiet());
        quote! {
            #quiet
            #[doc(hidden)]
            impl #parameters #marker for #name #arguments #bounds {
                fn holds() -> bool { true #(&& <#types as #marker>::holds())* }
            }
        }
    });
    quote!(#structure #(#impls)*)
}
