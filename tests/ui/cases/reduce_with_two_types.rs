use skel::prelude::*;

#[skeleton(reduce, identity = 0.0)]
fn sum(a: f64, b: f32) -> f64 {
    a + f64::from(b)
}

fn main() {}
