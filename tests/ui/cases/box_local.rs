use skel::prelude::*;

#[skeleton(map)]
fn f(x: f32) -> f32 {
    let boxed = Box::new(x);
    *boxed + 1.0
}

fn main() {}
