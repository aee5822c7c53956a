use skel::prelude::*;

#[skeleton(segments)]
fn f(x: f32) -> f32 {
    x
}

fn main() {}
