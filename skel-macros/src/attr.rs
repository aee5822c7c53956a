//! The options of `#[skeleton(…)]`.

use proc_macro2::{Span, TokenStream};
use syn::parse::Parser;
use syn::{Expr, Token, meta::ParseNestedMeta};

use crate::errors::Errors;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Map,
    Zip,
    Update,
    Reduce,
    Scan,
}

const KINDS: [(&str, Kind); 5] = [
    ("map", Kind::Map),
    ("zip", Kind::Zip),
    ("update", Kind::Update),
    ("reduce", Kind::Reduce),
    ("scan", Kind::Scan),
];
const CHOICES: &str = "`map`, `zip`, `update`, `reduce` and `scan`";

impl Kind {
    pub fn name(self) -> &'static str {
        KINDS[self as usize].0
    }

    /// Whether the function is an operator with an identity.
    pub fn combines(self) -> bool {
        matches!(self, Kind::Reduce | Kind::Scan)
    }
}

#[derive(Default)]
pub struct Options {
    pub kinds: Vec<(Kind, Span)>,
    pub identity: Option<Expr>,
    /// The options that only an operator takes.
    operator_options: Vec<syn::Ident>,
}

impl Options {
    pub fn parse(tokens: TokenStream, errors: &mut Errors) -> Options {
        let mut options = Options::default();
        let parsed = syn::meta::parser(|meta| options.add(&meta)).parse2(tokens);
        if let Err(error) = parsed.and_then(|()| options.check()) {
            errors.push(error);
        }
        options
    }

    fn add(&mut self, meta: &ParseNestedMeta) -> syn::Result<()> {
        let word = meta.path.require_ident()?;
        let kind = KINDS.iter().find(|(name, _)| word == name).map(|entry| entry.1);
        if self.operator_options.contains(word)
            || self.kinds.iter().any(|given| Some(given.0) == kind)
        {
            return Err(meta.error(format!("`{word}` is given twice; remove one")));
        }
        match kind {
            Some(kind) => self.kinds.push((kind, word.span())),
            None if word == "identity" && meta.input.peek(Token![=]) => {
                self.identity = Some(meta.value()?.parse()?);
                self.operator_options.push(word.clone());
            }
            None if word == "identity" => {
                return Err(meta.error("`identity` needs a value, as in `identity = 0.0`"));
            }
            None if word == "commutative" => self.operator_options.push(word.clone()),
            None => {
                return Err(meta.error(format!(
                    "unknown kind or option `{word}`; the kinds are {CHOICES}, and the options \
                     are `identity = …` and `commutative`"
                )));
            }
        }
        if meta.input.is_empty() || meta.input.peek(Token![,]) {
            return Ok(());
        }
        Err(meta.input.error(format!("expected a comma after `{word}`")))
    }

    fn check(&self) -> syn::Result<()> {
        let operator = self.kinds.iter().find(|(kind, _)| kind.combines());
        let update = self.kinds.iter().find(|(kind, _)| *kind == Kind::Update);
        let (span, message) = match (operator, update, self.operator_options.first()) {
            _ if self.kinds.is_empty() => (
                Span::call_site(),
                format!("name a kind, as in `#[skeleton(map)]`; the kinds are {CHOICES}"),
            ),
            (_, Some((_, span)), _) if self.kinds.len() > 1 => (
                *span,
                "`update` does not combine with other kinds; write a second function".to_string(),
            ),
            (Some((kind, span)), ..) if self.identity.is_none() => (
                *span,
                format!(
                    "`{}` needs the value that leaves any other unchanged; add it, as in \
                     `identity = 0.0` for a sum",
                    kind.name()
                ),
            ),
            (None, _, Some(option)) => (
                option.span(),
                format!("`{option}` only applies to `reduce` and `scan`; remove it"),
            ),
            _ => return Ok(()),
        };
        Err(syn::Error::new(span, message))
    }
}
