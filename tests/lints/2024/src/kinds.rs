//! A public skeleton of each kind. The listing of the public API shows what the macro adds to them.

use skel::prelude::*;

/// Of one element.
#[must_use]
#[skeleton(map, filter)]
pub fn unary(x: u32, value: u32, slice: &[u32]) -> bool {
    x == value || slice.is_empty()
}

/// Of two.
#[must_use]
#[skeleton(zip, reduce, scan, all_pairs, pairs, identity = 0)]
pub fn binary(a: u32, b: u32) -> u32 {
    a.max(b)
}

/// In place.
#[skeleton(update)]
pub fn changing(x: &mut u32) {
    *x /= 2;
}

/// Of a neighbourhood.
#[must_use]
#[skeleton(stencil)]
pub fn around(near: [u32; 3]) -> u32 {
    near[0]
}

/// Of a total and two factors.
#[must_use]
#[skeleton(matrix_product, identity = 0)]
pub fn step(total: u32, a: u32, b: u32) -> u32 {
    total.max(a.min(b))
}

/// Of an element and a number.
#[must_use]
#[skeleton(expand)]
pub fn numbered(x: usize, k: usize) -> usize {
    x.max(k)
}

/// Of segments.
#[skeleton(segments)]
pub fn sliced(from: &[u32], to: &mut [u32]) -> usize {
    to.copy_from_slice(from);
    from.len()
}
