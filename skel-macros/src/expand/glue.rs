//! The functions that run a skeleton: `f::map`, `f::reduce` and their kin.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{FnArg, ItemFn, Pat, Signature, Visibility};

use super::function::{twin_header, with_twin};
use super::quiet;
use crate::attr::{Kind, Options};
use crate::errors::Errors;
use crate::generics;
use crate::translate::{self, Home, result_type};
use crate::valid::{self, Passing};

pub fn skeleton(function: ItemFn, options: &Options, errors: &mut Errors) -> TokenStream {
    let fits = |&(kind, span): &(Kind, Span)| valid::skeleton_signature(&function.sig, kind, span);
    let misfit = options.kinds.iter().try_for_each(fits).err();
    let has_glue =
        misfit.is_none() && function.sig.asyncness.is_none() && !options.kinds.is_empty();
    if let (0, Some(error)) = (errors.count(), misfit) {
        errors.push(error);
    }
    if function.sig.receiver().is_some() {
        return quote!(#function);
    }
    let (signature, visibility) = (generics::device_signature(&function.sig), function.vis.clone());
    let docs = format!("Runs the function `{}` as a skeleton.", signature.ident);
    let item = with_twin(function, Home::Skeleton, quote!(#[doc = #docs]), errors);
    let glue = has_glue.then(|| Glue::new(&signature, &visibility).expand(options));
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

    fn expand(&self, options: &Options) -> TokenStream {
        let (header, quiet, result) =
            (twin_header(self.signature, None), quiet(), result_type(self.signature));
        let methods = options.kinds.iter().map(|(kind, _)| self.methods(*kind));
        let identity =
            options.identity.as_ref().map_or_else(translate::stub, ToTokens::to_token_stream);
        let function = self.function_impl();
        quote! {
            #quiet
            #header {
                fn __skel_identity() -> #result { #identity }
                #(#methods)*
            }
            #quiet
            #function
        }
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

    /// What the caller passes for a parameter.
    fn operand(&self, kind: Kind, position: usize) -> Operand {
        let ((name, passing), private) = (&self.parameters[position], quote!(::skel::__private));
        let (element, checked) = (passing.element(), format_ident!("__Operand{position}"));
        let (check, bound) = match passing {
            Passing::Mutable(_) => {
                return Operand::plain(name, quote!(&mut impl ::skel::Target<Item = #element>));
            }
            Passing::Slice(_) => (quote!(Slice), quote!(::skel::SliceArgument<#element>)),
            _ if position == 0 || position == 1 && kind == Kind::Zip => {
                (quote!(Input), quote!(::skel::Expr<Item = #element>))
            }
            _ if kind.combines() => return Operand::plain(name, quote!(#element)),
            _ => (quote!(Further), quote!(::skel::Argument<#element>)),
        };
        let (value, is_slice) =
            (quote!(#private::#check::checked(#name)), matches!(passing, Passing::Slice(_)));
        Operand {
            generic: Some(quote!(#checked: #bound)),
            parameter: quote!(#name: impl #private::#check<#element, #checked>),
            ty: if is_slice { quote!(#private::Whole<#checked>) } else { quote!(#checked) },
            value: if is_slice { quote!(#private::Whole(#value)) } else { value },
        }
    }

    fn methods(&self, kind: Kind) -> TokenStream {
        let (private, result) = (quote!(::skel::__private), result_type(self.signature));
        // The two operands of an operator come from one input.
        let skip = if kind.combines() { 2 } else { 1 };
        let positions = [0].into_iter().chain(skip..self.parameters.len());
        let operands: Vec<Operand> =
            positions.map(|position| self.operand(kind, position)).collect();
        let (Operand { ty: input, value: first, .. }, rest) =
            (&operands[0], list(operands[1..].iter().map(|operand| operand.value.clone())));
        let (element, rest_types) = (self.parameters[0].1.element(), self.argument_types(skip));

        let method = |name: &str, docs: &str, output: TokenStream, body: TokenStream| {
            let on_matrix = name.ends_with("_rows") || name.ends_with("_columns");
            let on_matrix =
                on_matrix.then(|| quote!(#input: ::skel::Expr<Shape = (usize, usize)>,));
            let (name, visibility) = (format_ident!("{name}"), self.visibility);
            let docs = docs.replace("{}", &format!("`{}`", self.signature.ident));
            let generics = operands.iter().filter_map(|operand| operand.generic.as_ref());
            let parameters = operands.iter().map(|operand| &operand.parameter);
            // With a binder, a bound that fails is no error here, and the definition alone reports it.
            let elements =
                self.parameters.iter().map(|(_, passing)| passing.element()).chain([&result]);
            quote! {
                #[doc = #docs]
                #visibility fn #name<#(#generics),*>(#(#parameters),*) -> #output
                where #on_matrix #(for<'skel> #elements: ::skel::Element),*
                { #private::#body }
            }
        };
        let operator = |name: &str, docs: &str, output: TokenStream| {
            let function = format_ident!("{name}");
            let body = quote!(#function::<Self, #rest_types, _, _>(#first, #rest, Self::__skel_identity()));
            method(name, docs, quote!(::skel::Result<#output>), body)
        };
        match kind {
            Kind::Map | Kind::Zip => {
                let (values, types) = (
                    self.argument_types(0),
                    list(operands.iter().map(|operand| operand.ty.clone())),
                );
                let output = quote!(#private::Call<Self, #values, #result, #input::Shape, #types>);
                let docs = "Gives a lazy `Expr` that applies {} to each element.";
                method(kind.name(), docs, output, quote!(Call::new((#first, #rest))))
            }
            Kind::Update => {
                let body = quote!(update::<Self, #rest_types, _, _>(#first, #rest));
                method(
                    "update",
                    "Changes each element in place with {}.",
                    quote!(::skel::Result<()>),
                    body,
                )
            }
            Kind::Reduce => {
                let vector = quote!(::skel::Vector<#element>);
                TokenStream::from_iter([
                    operator("reduce", "Combines all elements with {}.", quote!(#element)),
                    operator(
                        "reduce_rows",
                        "Reduces each row of a matrix with {}.",
                        vector.clone(),
                    ),
                    operator("reduce_columns", "Reduces each column of a matrix with {}.", vector),
                ])
            }
            Kind::Scan => {
                let container = quote!(<#input::Shape as ::skel::Shape>::Container<#element>);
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
                let matrix = quote!(::skel::Matrix<#element>);
                let rows =
                    operator("scan_rows", "Scans each row of a matrix with {}.", matrix.clone());
                let columns =
                    operator("scan_columns", "Scans each column of a matrix with {}.", matrix);
                quote!(#inclusive #exclusive #rows #columns)
            }
        }
    }
}

/// One parameter of the glue.
struct Operand {
    /// The type parameter for the argument, once it has been checked.
    generic: Option<TokenStream>,
    parameter: TokenStream,
    /// The type and the value that go on to the runtime.
    ty: TokenStream,
    value: TokenStream,
}

impl Operand {
    fn plain(name: &Ident, ty: TokenStream) -> Operand {
        Operand { generic: None, parameter: quote!(#name: #ty), ty, value: quote!(#name) }
    }
}
