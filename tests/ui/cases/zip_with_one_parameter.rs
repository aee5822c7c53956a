use skel::prelude::*;

#[skeleton(zip)]
fn f(x: f32) -> f32 {
    x
}

fn main() {}
