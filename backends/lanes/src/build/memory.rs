//! Values in memory: the host's, or that which each lane has for its arrays.

use std::sync::Arc;

use skel_ir::program::BinaryOp;
use skel_ir::{Scalar, Type};

use super::places::Target;
use super::{Builder, Built, Leaf};
use crate::Layout;
use crate::graph::{Access, Class, NOTHING, Space, Value};
use crate::layout::{Format, Parts};

#[derive(Clone, Debug, PartialEq)]
pub struct Address {
    pub space: Space,
    pub start: Value,
    pub offset: usize,
    pub layout: Arc<Layout>,
    /// See [`Builder::load`].
    pub is_certain: bool,
}

impl Address {
    pub fn inner(&self, offset: usize, layout: &Arc<Layout>) -> Address {
        Address { offset: self.offset.wrapping_add(offset), layout: layout.clone(), ..*self }
    }

    pub fn field(&self, position: usize) -> Address {
        let Parts::Fields(fields) = &self.layout.parts else { unreachable!("it is a record") };
        let (offset, layout) = &fields[position];
        let is_certain = self.is_certain && (position == 0 || !self.layout.has_tag());
        Address { is_certain, ..self.inner(*offset, layout) }
    }

    /// Its fields or its items.
    fn members(&self) -> Vec<Address> {
        match &self.layout.parts {
            Parts::Single(_) => Vec::new(),
            Parts::Fields(fields) => {
                (0..fields.len()).map(|position| self.field(position)).collect()
            }
            Parts::Items(item, len) => {
                (0..*len).map(|index| self.inner(index * item.size, item)).collect()
            }
        }
    }

    fn access(&self, format: Format) -> Access {
        Access { space: self.space, address: self.start, offset: self.offset, format }
    }
}

impl Builder<'_> {
    pub fn allocate(&mut self, ty: &Type) -> Target {
        let layout = Layout::packed(ty, |scalar| Format::Plain(scalar).class().room());
        let (offset, size) = (self.graph.private_bytes, layout.size);
        let address =
            Address { space: Space::Private, start: NOTHING, offset, layout, is_certain: false };
        let mut parts = vec![address.clone()];
        while let Some(part) = parts.pop() {
            if let Parts::Single(format) = part.layout.parts {
                self.graph.private_leaves.push((format.class(), part.offset));
            }
            parts.extend(part.members());
        }
        self.graph.private_bytes += size;
        Target::Memory(address)
    }

    pub fn read_memory(&mut self, address: &Address) -> Built {
        if let Parts::Single(format) = address.layout.parts {
            let value = self.load(address.access(format), address.is_certain);
            let zero = self.integer(Scalar::U8, 0);
            return Ok(vec![Leaf::Number(match format {
                Format::Plain(Scalar::Bool) => self.binary(BinaryOp::Ne, Scalar::U32, value, zero),
                Format::Plain(short @ (Scalar::U8 | Scalar::U16)) => {
                    self.at_most(value, short.bounds().1 as u64)
                }
                _ => value,
            })]);
        }
        if address.layout.has_tag() {
            let tag = self.read_memory(&address.field(0))?;
            let value = self.choose(
                tag[0].number(),
                |builder| builder.read_memory(&address.field(1)),
                |builder| Ok(builder.zeros_like(&address.field(1))),
            )?;
            return Ok([tag, value].concat());
        }
        let members = address.members().into_iter().map(|member| self.read_memory(&member));
        Ok(members.collect::<Built<Vec<_>>>()?.concat())
    }

    fn zeros_like(&mut self, address: &Address) -> Vec<Leaf> {
        let class = match address.layout.parts {
            Parts::Single(Format::Plain(scalar)) => Class::of(scalar),
            Parts::Single(Format::Tag(_)) => Class::Bit,
            _ => {
                return address
                    .members()
                    .iter()
                    .flat_map(|member| self.zeros_like(member))
                    .collect();
            }
        };
        vec![Leaf::Number(self.constant(class, 0))]
    }

    /// It spares the stores of what is known to be there already.
    pub fn write_memory(
        &mut self,
        address: &Address,
        value: &[Leaf],
        old: Option<&[Leaf]>,
    ) -> Built<()> {
        if old == Some(value) {
            return Ok(());
        }
        if let Parts::Single(format) = address.layout.parts {
            let stored = match format {
                Format::Plain(Scalar::Bool) => {
                    self.cast(value[0].number(), Scalar::Bool, Scalar::U8)
                }
                _ => value[0].number(),
            };
            self.store(address.access(format), stored);
            return Ok(());
        }
        if address.layout.has_tag() {
            return self.write_option(&address.field(0), &address.field(1), value);
        }
        let mut first = 0;
        for member in address.members() {
            let own = first..first + member.layout.leaves();
            self.write_memory(&member, &value[own.clone()], old.map(|old| &old[own.clone()]))?;
            first = own.end;
        }
        Ok(())
    }

    pub fn write_option(&mut self, tag: &Address, inside: &Address, option: &[Leaf]) -> Built<()> {
        let (is_some, value) = (option[0].number(), &option[1..]);
        self.write_memory(tag, &option[..1], None)?;
        let value =
            value.iter().map(|leaf| Leaf::Number(self.given_that(is_some, true, leaf.number())));
        let value: Vec<Leaf> = value.collect();
        self.branch(is_some, |builder| builder.write_memory(inside, &value, None), |_| Ok(()))
    }
}
