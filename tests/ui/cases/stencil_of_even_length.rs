use skel::prelude::*;

#[skeleton(stencil)]
fn f(around: [f32; 4]) -> f32 {
    around[0]
}

fn main() {}
