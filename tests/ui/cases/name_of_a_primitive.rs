use skel::prelude::*;

#[skeleton(map)]
fn f32(x: f32) -> f32 {
    x
}

fn main() {}
