use skel::prelude::*;

#[skeleton(map)]
fn f(x: Box<f32>) -> f32 {
    *x
}

fn main() {}
