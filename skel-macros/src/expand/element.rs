//! `#[derive(Element)]`.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Data, DataEnum, DeriveInput, Fields, GenericParam, parse_quote};

use super::quiet;
use crate::errors::Errors;
use crate::generics::{contains, mentions};
use crate::translate::name_of;
use crate::valid::HostTypes;

pub fn element(item: TokenStream) -> TokenStream {
    let Ok(input) = syn::parse2::<DeriveInput>(item) else { return TokenStream::new() };
    let mut errors = Errors::default();
    let expanded = match &input.data {
        Data::Struct(structure) => {
            HostTypes(&mut errors).visit_fields(&structure.fields);
            self::structure(&input, &structure.fields, errors.count() == 0)
        }
        Data::Enum(variants) => enumeration(&input, variants, &mut errors),
        Data::Union(union) => {
            errors.at(
                union.union_token,
                "a union cannot live on a device; use a struct, with `to_bits` and `from_bits`",
            );
            TokenStream::new()
        }
    };
    quote!(#errors #expanded)
}

fn has_repr(input: &DeriveInput, word: &str) -> bool {
    let mut hints = input.attrs.iter().filter(|attribute| attribute.path().is_ident("repr"));
    hints.any(|hint| contains(hint, &|token| token.to_string() == word))
}

fn structure(input: &DeriveInput, fields: &Fields, check_fields: bool) -> TokenStream {
    let (private, name, quiet) = (quote!(::skel::__private), &input.ident, quiet());
    let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();
    let members: Vec<_> = fields.members().collect();
    let names = members.iter().map(|member| match member {
        syn::Member::Named(name) => name_of(name),
        syn::Member::Unnamed(position) => position.index.to_string(),
    });
    let header = |implemented: TokenStream, own_bounds: TokenStream| {
        let mut generics = input.generics.clone();
        let predicates = &mut generics.make_where_clause().predicates;
        // With a binder, a bound that fails is no error here, and the check below alone reports it.
        predicates.extend(
            types
                .iter()
                .map(|ty| -> syn::WherePredicate { parse_quote!(for<'skel> #ty: #implemented) }),
        );
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let predicates = bounds.into_iter().flat_map(|bounds| &bounds.predicates);
        quote!(impl #parameters #implemented for #name #arguments where #(#predicates,)* #own_bounds)
    };
    let device_type = header(quote!(#private::DeviceType), quote!());
    let thread_safe =
        quote!(::core::marker::Copy + ::core::marker::Send + ::core::marker::Sync + 'static);
    let own_bounds =
        if input.generics.params.is_empty() { quote!() } else { quote!(Self: #thread_safe) };
    let element = header(quote!(::skel::Element), own_bounds);

    let parameters: Vec<Ident> = input
        .generics
        .params
        .iter()
        .map(|parameter| match parameter {
            GenericParam::Type(parameter) => parameter.ident.clone(),
            GenericParam::Const(parameter) => parameter.ident.clone(),
            GenericParam::Lifetime(parameter) => parameter.lifetime.ident.clone(),
        })
        .chain([Ident::new("Self", name.span())])
        .collect();
    let checks = types.iter().filter(|ty| check_fields && !mentions(ty, &parameters));
    let checks =
        checks.map(|ty| quote_spanned!(ty.span()=> const _: () = #private::is_element::<#ty>();));
    // A field of a packed struct must be copied before it can be borrowed.
    let values = members.iter().map(|member| match has_repr(input, "packed") {
        true => quote!({ self.#member }),
        false => quote!(self.#member),
    });
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let constructor = matches!(fields, Fields::Unnamed(_)).then(|| {
        quote! {
            #quiet
            impl #generics #name #arguments #bounds {
                #[doc(hidden)]
                pub fn __skel_call(_: impl ::core::marker::Sized, _: Self) -> #private::Constructor<Self> { loop {} }
            }
        }
    });
    let text = name_of(name);
    quote! {
        #(#checks)*
        #constructor

        #quiet
        #[diagnostic::do_not_recommend]
        unsafe #device_type {
            fn __skel_device_type() -> #private::Type {
                #private::Type::structure(#text, &[#((
                    #names,
                    <#types as #private::DeviceType>::__skel_device_type(),
                    ::core::mem::offset_of!(Self, #members),
                )),*])
            }

            fn __skel_write(&self, leaves: &mut #private::Leaves) {
                #(#private::DeviceType::__skel_write(&#values, leaves);)*
            }
        }

        #quiet
        #[diagnostic::do_not_recommend]
        unsafe #element {
            fn __skel_read(leaves: &mut #private::LeafReader<'_>) -> Self {
                Self { #(#members: <#types as ::skel::Element>::__skel_read(leaves)),* }
            }

            fn __skel_same_layout() -> bool {
                #private::same_record::<Self>(&[#(::core::mem::offset_of!(Self, #members)),*])
                    #(&& <#types as ::skel::Element>::__skel_same_layout())*
            }

            fn __skel_host_layout() -> #private::HostLayout {
                #private::record_layout(::core::mem::size_of::<Self>(), &[#((
                    ::core::mem::offset_of!(Self, #members),
                    <#types as ::skel::Element>::__skel_host_layout(),
                )),*])
            }
        }
    }
}

fn enumeration(input: &DeriveInput, data: &DataEnum, errors: &mut Errors) -> TokenStream {
    let (private, name, quiet) = (quote!(::skel::__private), &input.ident, quiet());
    if let Some(variant) =
        data.variants.iter().find(|variant| !matches!(variant.fields, Fields::Unit))
    {
        errors.at(
            &variant.fields,
            "only an enum without fields can live on a device; put the data in a struct beside it",
        );
        return TokenStream::new();
    }
    if data.variants.is_empty() || !input.generics.params.is_empty() {
        errors.at(name, "an enum needs a variant, and no generic parameters, to live on a device");
        return TokenStream::new();
    }
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let is_padded = has_repr(input, "align");
    quote! {
        #private::enumeration!(#quiet #name, #is_padded, #(#variants),*);
    }
}
