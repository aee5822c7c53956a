//! Where the numbers of a value lie in memory.

use std::sync::Arc;

use skel_ir::{Scalar, Type};

use crate::graph::Class;

/// The size of a type, and the places of its parts.
#[derive(Debug, PartialEq)]
pub struct Layout {
    pub(crate) size: usize,
    pub(crate) parts: Parts,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Parts {
    Single(Format),
    /// The offset and the layout of each, as declared.
    Fields(Vec<(usize, Arc<Layout>)>),
    Items(Arc<Layout>, usize),
}

/// How one number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Format {
    Plain(Scalar),
    Tag(Tag),
}

impl Format {
    /// A plain `bool` is a byte.
    pub fn class(self) -> Class {
        match self {
            Format::Plain(Scalar::Bool) => Class::Narrow,
            Format::Plain(scalar) => Class::of(scalar),
            Format::Tag(_) => Class::Bit,
        }
    }

    /// The bytes that are read, if that is known.
    pub fn size(self) -> usize {
        if let Format::Plain(scalar) = self { scalar.size() } else { usize::MAX }
    }
}

/// Reaches the tag of one type of `Option`, whose place Rust does not tell.
// Equal addresses mean equal code, and unequal ones only forgo a short cut.
#[allow(unpredictable_function_pointer_comparisons)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag {
    /// Whether the `Option` at this address is `Some`.
    pub get: unsafe fn(*const u8) -> bool,
    /// Writes a whole `Option`: `None`, or `Some` of any valid value.
    pub set: unsafe fn(*mut u8, bool),
}

impl Layout {
    fn new(size: usize, parts: Parts) -> Arc<Layout> {
        Arc::new(Layout { size, parts })
    }

    /// That of a number, a `bool` or an enum.
    pub fn scalar(scalar: Scalar) -> Arc<Layout> {
        Layout::new(scalar.size(), Parts::Single(Format::Plain(scalar)))
    }

    /// That of a struct or a tuple, from its size and each field's offset and layout.
    pub fn record(size: usize, fields: impl Into<Vec<(usize, Arc<Layout>)>>) -> Arc<Layout> {
        Layout::new(size, Parts::Fields(fields.into()))
    }

    /// That of an `Option`, from its size and the offset and layout of what `Some` holds.
    pub fn option(size: usize, tag: Tag, value: (usize, Arc<Layout>)) -> Arc<Layout> {
        Layout::record(size, [(0, Layout::new(size, Parts::Single(Format::Tag(tag)))), value])
    }

    /// That of an array.
    pub fn array(item: Arc<Layout>, len: usize) -> Arc<Layout> {
        Layout::new(item.size * len, Parts::Items(item, len))
    }

    /// The size in bytes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The numbers of a type without references, one after another, each with the room it is given.
    pub(crate) fn packed(ty: &Type, room: fn(Scalar) -> usize) -> Arc<Layout> {
        match ty {
            Type::Scalar(scalar) => {
                Layout::new(room(*scalar), Parts::Single(Format::Plain(*scalar)))
            }
            Type::Array(item, len) => Layout::array(Layout::packed(item, room), *len),
            _ => {
                let (mut fields, mut size) = (Vec::new(), 0);
                for field in ty.fields() {
                    let layout = Layout::packed(&field.ty, room);
                    fields.push((size, layout.clone()));
                    size += layout.size;
                }
                Layout::record(size, fields)
            }
        }
    }

    /// How many numbers it has.
    pub(crate) fn leaves(&self) -> usize {
        match &self.parts {
            Parts::Single(_) => 1,
            Parts::Fields(fields) => fields.iter().map(|(_, field)| field.leaves()).sum(),
            Parts::Items(item, len) => item.leaves() * len,
        }
    }

    /// Whether it is an `Option` whose value is there only behind its tag.
    pub(crate) fn has_tag(&self) -> bool {
        matches!(&self.parts, Parts::Fields(fields)
            if fields.first().is_some_and(|(_, first)| matches!(first.parts, Parts::Single(Format::Tag(_)))))
    }
}
