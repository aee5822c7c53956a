use skel::prelude::*;

#[skeleton(stencil)]
fn f(x: f32) -> f32 {
    x
}

fn main() {}
