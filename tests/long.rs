//! Lengths and indices have 64 bits. Run it with `cargo test --release --test long`.

use skel::prelude::*;

#[skeleton(reduce, identity = 0, commutative)]
fn add(a: usize, b: usize) -> usize {
    a + b
}

#[test]
fn a_reduce_over_more_than_two_to_the_32_indices_is_exact() -> skel::Result<()> {
    let len: u128 = (1 << 32) + 12_345;
    assert_eq!(
        add::reduce(Context::new()?.indices(len as usize))? as u128,
        len * (len - 1) / 2
    );
    Ok(())
}
