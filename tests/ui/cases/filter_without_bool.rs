use skel::prelude::*;

#[skeleton(filter)]
fn f(x: f32) -> Option<f32> {
    Some(x)
}

fn main() {}
