//! What the tokens of a signature and of a type show to be wrong.

use proc_macro2::Span;
use quote::ToTokens;
use skel_ir::Scalar;
use syn::visit::{self, Visit};
use syn::{FnArg, ReturnType, Safety, Signature, Type};

use crate::attr::Kind;
use crate::errors::Errors;

pub fn device_signature(signature: &Signature, errors: &mut Errors) {
    if let Some(token) = &signature.asyncness {
        errors.at(token, "device code cannot be `async`; remove it");
    }
    if let Safety::Unsafe(token) = &signature.safety {
        errors.at(token, "device code cannot be `unsafe`; remove it");
    }
    if let ReturnType::Type(_, ty) = &signature.output
        && matches!(bare(ty), Type::ImplTrait(_) | Type::Never(_))
    {
        errors.at(ty, "a device function must name the type that it returns");
    }
    HostTypes(errors).visit_signature(signature);
}

pub fn is_primitive(name: &str) -> bool {
    matches!(name, "usize" | "isize") || Scalar::ALL.iter().any(|scalar| scalar.name() == name)
}

pub fn hides_a_primitive(function: &syn::Ident, errors: &mut Errors) -> bool {
    let hides = is_primitive(&function.to_string());
    if hides {
        errors.at(
            function,
            format!(
                "this function gets a type of its name, which would hide `{function}`; rename it"
            ),
        );
    }
    hides
}

/// The types of the parameters, `self` aside.
pub fn parameter_types(signature: &Signature) -> impl Iterator<Item = &Type> {
    signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(parameter) => Some(&*parameter.ty),
        FnArg::Receiver(_) => None,
    })
}

/// A type without its parentheses, visible or not.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

/// How a skeleton's function takes an argument, and the type of the element.
#[derive(Clone, Copy)]
pub enum Passing<'a> {
    Value(&'a Type),
    Shared(&'a Type),
    Mutable(&'a Type),
    Slice(&'a Type),
}

impl<'a> Passing<'a> {
    pub fn of(ty: &'a Type) -> Self {
        match bare(ty) {
            Type::Reference(reference) => match bare(&reference.elem) {
                target if reference.mutability.is_some() => Passing::Mutable(target),
                Type::Slice(slice) => Passing::Slice(&slice.elem),
                target => Passing::Shared(target),
            },
            ty => Passing::Value(ty),
        }
    }

    pub fn element(self) -> &'a Type {
        let (Self::Value(ty) | Self::Shared(ty) | Self::Mutable(ty) | Self::Slice(ty)) = self;
        ty
    }
}

pub fn skeleton_signature(signature: &Signature, kind: Kind, span: Span) -> syn::Result<()> {
    let (inputs, form) = match kind {
        Kind::Map => (1, "fn(x: T, …) -> U"),
        Kind::Zip => (2, "fn(x: A, y: B, …) -> U"),
        Kind::Update => (1, "fn(x: &mut T, …)"),
        Kind::Reduce | Kind::Scan => (2, "fn(a: T, b: T, …) -> T"),
    };
    let name = kind.name();
    let misfit = |tokens: &dyn ToTokens, problem: &str| {
        Err(syn::Error::new_spanned(tokens, format!("{problem}: `{name}` needs `{form}`")))
    };
    if let Some(FnArg::Receiver(receiver)) = signature.inputs.first() {
        return misfit(receiver, "a skeleton is a free function, and takes no `self`");
    }
    let types: Vec<&Type> = parameter_types(signature).collect();
    if types.len() < inputs {
        return misfit(&signature.ident, "this function has too few parameters");
    }
    for (position, &ty) in types.iter().enumerate() {
        let is_target = kind == Kind::Update && position == 0;
        match (Passing::of(ty), bare(ty)) {
            (_, Type::ImplTrait(_)) => return misfit(ty, "replace `impl` by a type parameter"),
            (_, Type::Reference(reference)) if reference.lifetime.is_some() => {
                return misfit(&reference.lifetime, "remove this lifetime");
            }
            (Passing::Mutable(target), _) if is_target && !matches!(target, Type::Slice(_)) => {}
            _ if is_target => return misfit(ty, "the first parameter is the element to change"),
            (Passing::Mutable(_), _) => {
                return misfit(ty, "only the first parameter of an `update` can be `&mut`");
            }
            (Passing::Slice(_), _) if position < inputs => {
                return misfit(ty, "a slice can only follow the elements");
            }
            _ => {}
        }
    }
    match &signature.output {
        ReturnType::Type(_, ty) if kind == Kind::Update && !is_unit(ty) => {
            misfit(ty, "the result would be lost; write it to the element")
        }
        ReturnType::Type(_, ty) if matches!(bare(ty), Type::Reference(_)) => {
            misfit(ty, "return a value, not a reference")
        }
        ReturnType::Default if kind != Kind::Update => Err(syn::Error::new(
            span,
            format!("this function returns nothing: `{name}` needs `{form}`"),
        )),
        ReturnType::Type(_, result) if kind.combines() => {
            let text = |ty: &Type| Passing::of(ty).element().to_token_stream().to_string();
            match [types[1], result].into_iter().find(|ty| text(ty) != text(types[0])) {
                Some(other) => misfit(other, "write the same type as for the first parameter"),
                None => Ok(()),
            }
        }
        _ => Ok(()),
    }
}

fn is_unit(ty: &Type) -> bool {
    matches!(bare(ty), Type::Tuple(tuple) if tuple.elems.is_empty())
}

/// Reports the types that are known by name to need a host. Trait bounds catch the others.
pub struct HostTypes<'a>(pub &'a mut Errors);

impl HostTypes<'_> {
    fn refuse(&mut self, tokens: impl ToTokens, what: &str, fix: &str) {
        self.0.once(tokens, format!("{what} cannot live on a device; {fix}"));
    }
}

impl<'ast> Visit<'ast> for HostTypes<'_> {
    fn visit_path(&mut self, path: &'ast syn::Path) {
        for segment in &path.segments {
            let name = segment.ident.to_string();
            let fix = match name.as_str() {
                "Vec" => "use an array, or a `&[T]` parameter",
                "String" => "use a number, or an array of `u8`",
                "i128" | "u128" => "use integers of up to 64 bits",
                "Relaxed" | "AcqRel" | "SeqCst" => {
                    return self.refuse(
                        path,
                        "an atomic or a `static`",
                        "combine the values with a `reduce`",
                    );
                }
                _ => continue,
            };
            return self.refuse(&segment.ident, &format!("`{name}`"), fix);
        }
        visit::visit_path(self, path);
    }

    // Only in this form, since a user's own `Box` or `Arc` may well be geometry.
    fn visit_expr_call(&mut self, call: &'ast syn::ExprCall) {
        let function = call.func.to_token_stream().to_string().replace(' ', "");
        match function.strip_suffix("::new") {
            Some(name @ ("Box" | "Rc" | "Arc")) if call.args.len() == 1 => {
                self.refuse(&call.func, &format!("`{name}`"), "use the value itself");
            }
            _ => visit::visit_expr_call(self, call),
        }
    }

    fn visit_type(&mut self, ty: &'ast Type) {
        match ty {
            Type::TraitObject(_) => self.refuse(ty, "a `dyn` value", "use a type parameter"),
            Type::Ptr(_) => self.refuse(ty, "a raw pointer", "use a reference or an index"),
            Type::FnPtr(_) => {
                self.refuse(ty, "a function pointer", "take `impl Fn` and pass a closure")
            }
            _ => visit::visit_type(self, ty),
        }
    }

    // What these hold is evaluated on the host.
    fn visit_item(&mut self, _: &'ast syn::Item) {}
    fn visit_expr_const(&mut self, _: &'ast syn::ExprConst) {}
}
