use skel::prelude::*;

#[skeleton(expand)]
fn f(x: f32, k: f32) -> f32 {
    x + k
}

fn main() {}
