use skel::prelude::*;

#[skeleton(reduce, scan, identity = 0)]
fn sum(a: f32, b: f32) -> f32 {
    a + b
}

fn main() {}
