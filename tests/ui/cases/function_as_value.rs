use skel::prelude::*;

#[skeleton(map)]
fn f(xs: [f32; 4]) -> f32 {
    xs.into_iter().fold(0.0, f32::max)
}

fn main() {}
