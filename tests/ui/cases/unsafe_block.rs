use skel::prelude::*;

#[skeleton(map)]
fn f(i: usize, table: &[f32]) -> f32 {
    unsafe { *table.get_unchecked(i) }
}

fn main() {}
