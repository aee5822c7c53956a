//! The generic parameters of generated items: the user's, with the bounds that a device adds.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{GenericArgument, GenericParam, Generics, PathArguments, Signature, Type};
use syn::{TypeParamBound, WherePredicate, parse_quote};

use crate::translate::operator;

/// The signature with each `impl Trait` turned into a type parameter, and with device bounds.
pub fn device_signature(signature: &Signature) -> Signature {
    struct Namer<'a>(&'a mut Generics);
    impl VisitMut for Namer<'_> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            visit_mut::visit_type_mut(self, ty);
            if let Type::ImplTrait(anonymous) = ty {
                let (name, bounds) =
                    (format_ident!("__Impl{}", self.0.params.len()), &anonymous.bounds);
                self.0.params.push(parse_quote!(#name: #bounds));
                *ty = parse_quote!(#name);
            }
        }
    }
    let mut signature = signature.clone();
    for input in &mut signature.inputs {
        Namer(&mut signature.generics).visit_fn_arg_mut(input);
    }
    add_device_bounds(&mut signature.generics);
    signature
}

/// Each bounded type with one of its bounds.
fn bounds(generics: &Generics) -> Vec<(Type, &TypeParamBound)> {
    let mut all = Vec::new();
    for parameter in generics.type_params() {
        let name = &parameter.ident;
        all.extend(parameter.bounds.iter().map(|bound| (parse_quote!(#name), bound)));
    }
    for predicate in generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
        if let WherePredicate::Type(predicate) = predicate
            && predicate.lifetimes.is_none()
        {
            all.extend(predicate.bounds.iter().map(|bound| (predicate.bounded_ty.clone(), bound)));
        }
    }
    all
}

/// The type parameters that stand for closures.
pub fn closure_parameters(generics: &Generics) -> Vec<Ident> {
    let is_closure = |bound: &TypeParamBound| {
        matches!(bound, TypeParamBound::Trait(bound)
            if bound.path.segments.iter().any(|segment| matches!(segment.arguments, PathArguments::Parenthesized(_))))
    };
    let closures = bounds(generics).into_iter().filter(|(_, bound)| is_closure(bound));
    closures.filter_map(|(ty, _)| syn::parse2(ty.to_token_stream()).ok()).collect()
}

pub fn add_device_bounds(generics: &mut Generics) {
    let closures = closure_parameters(generics);
    let mut added: Vec<WherePredicate> = Vec::new();
    for name in generics.type_params().map(|parameter| &parameter.ident) {
        if !closures.contains(name) {
            added.push(parse_quote!(#name: ::skel::__private::DeviceType));
        }
    }
    for (ty, bound) in bounds(generics) {
        added.extend(operator_bounds(&ty, bound).map(|bounds| parse_quote!(#ty: #bounds)));
    }
    generics.make_where_clause().predicates.extend(added);
}

/// For a bound such as `Add`, the bound that says the operator is device code.
pub fn operator_bounds(ty: &Type, bound: &TypeParamBound) -> Option<TokenStream> {
    let TypeParamBound::Trait(bound) = bound else { return None };
    let segment = bound.path.segments.last()?;
    let operand = match &segment.arguments {
        PathArguments::AngleBracketed(arguments) => match arguments.args.first() {
            Some(GenericArgument::Type(operand)) => operand,
            _ => ty,
        },
        _ => ty,
    };
    let name = match segment.ident.to_string().as_str() {
        "Eq" => "PartialEq".to_string(),
        "Ord" => "PartialOrd".to_string(),
        name => name.to_string(),
    };
    let own = operator::device_trait(&name, operand)?;
    let equality = operator::device_trait("PartialEq", operand).filter(|_| name == "PartialOrd");
    let equality = equality.iter();
    Some(quote!(#own #(+ #equality)*))
}

/// The type and const parameters, as arguments.
pub fn arguments(generics: &Generics) -> Vec<&Ident> {
    let names = generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    });
    names.collect()
}

/// Whether any token, at any depth, passes a test.
pub fn contains(tokens: impl ToTokens, test: &dyn Fn(&TokenTree) -> bool) -> bool {
    tokens.into_token_stream().into_iter().any(|token| match &token {
        TokenTree::Group(group) => contains(group.stream(), test),
        _ => test(&token),
    })
}

pub fn mentions(tokens: impl ToTokens, names: &[Ident]) -> bool {
    contains(tokens, &|token| matches!(token, TokenTree::Ident(name) if names.contains(name)))
}
