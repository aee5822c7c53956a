use skel::prelude::*;

#[skeleton(zip, commutative)]
fn sum(a: f32, b: f32) -> f32 {
    a + b
}

fn main() {}
