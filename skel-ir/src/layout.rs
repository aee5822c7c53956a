//! How a device stores a value: as C would, with no type smaller than a byte.
//!
//! Values cross between Rust and device code as *leaves*: the bits of each scalar, in declaration
//! order. `None` is its tag alone, and a slice starts with its length.

use crate::{Record, Shape, Type};

impl Type {
    /// The size on a device.
    pub fn size(&self) -> usize {
        match self {
            Type::Scalar(scalar) => scalar.size(),
            Type::Record(record) => record.offsets().1.max(1).next_multiple_of(self.align()),
            Type::Array(item, len) => item.size() * (*len).max(1),
            Type::Slice(_) | Type::Reference(_) => 16,
        }
    }

    /// The alignment on a device.
    pub fn align(&self) -> usize {
        match self {
            Type::Scalar(scalar) => scalar.size(),
            Type::Record(record) => {
                record.fields.iter().map(|field| field.ty.align()).max().unwrap_or(1)
            }
            Type::Array(item, _) => item.align(),
            Type::Slice(_) | Type::Reference(_) => 8,
        }
    }
}

impl Record {
    /// The offset of each field, and the end of the last.
    pub fn offsets(&self) -> (Vec<usize>, usize) {
        let mut offsets = vec![0; self.fields.len()];
        let mut end = 0_usize;
        for &index in &self.order {
            let ty = &self.fields[index].ty;
            offsets[index] = end.next_multiple_of(ty.align());
            end = offsets[index] + ty.size();
        }
        (offsets, end)
    }
}

/// Converts between the leaves of one type and its bytes on a device.
#[derive(Debug)]
pub struct Packing(Vec<Leaf>);

#[derive(Debug)]
struct Leaf {
    offset: usize,
    size: usize,
    /// How many of the following leaves are absent when this one is zero.
    guards: usize,
}

impl Packing {
    /// The packing of a type without references.
    pub fn of(ty: &Type) -> Self {
        let mut packing = Packing(Vec::new());
        packing.add(ty, 0);
        packing
    }

    fn add(&mut self, ty: &Type, offset: usize) {
        match ty {
            Type::Scalar(scalar) => self.0.push(Leaf { offset, size: scalar.size(), guards: 0 }),
            Type::Record(record) => {
                let first = self.0.len();
                for (field, inner) in record.fields.iter().zip(record.offsets().0) {
                    self.add(&field.ty, offset + inner);
                }
                if record.shape == Shape::Option {
                    self.0[first].guards = self.0.len() - first - 1;
                }
            }
            Type::Array(item, len) => {
                let size = item.size();
                (0..*len).for_each(|index| self.add(item, offset + index * size));
            }
            Type::Slice(_) | Type::Reference(_) => {}
        }
    }

    /// Writes one value into `bytes`, which are zero.
    pub fn pack(&self, leaves: &[u64], bytes: &mut [u8]) {
        let mut leaves = leaves.iter().copied();
        self.visit(|leaf| {
            let bits = leaves.next().unwrap_or(0);
            bytes[leaf.offset..][..leaf.size].copy_from_slice(&bits.to_le_bytes()[..leaf.size]);
            bits
        });
    }

    /// Appends the leaves of the value in `bytes`.
    pub fn unpack(&self, bytes: &[u8], leaves: &mut Vec<u64>) {
        self.visit(|leaf| {
            let mut wide = [0; 8];
            wide[..leaf.size].copy_from_slice(&bytes[leaf.offset..][..leaf.size]);
            leaves.push(u64::from_le_bytes(wide));
            u64::from_le_bytes(wide)
        });
    }

    fn visit(&self, mut bits_of: impl FnMut(&Leaf) -> u64) {
        let mut next = 0;
        while let Some(leaf) = self.0.get(next) {
            next += if bits_of(leaf) == 0 { 1 + leaf.guards } else { 1 };
        }
    }
}
