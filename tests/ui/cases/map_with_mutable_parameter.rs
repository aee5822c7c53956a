use skel::prelude::*;

#[skeleton(map)]
fn f(x: &mut f32) -> f32 {
    *x
}

fn main() {}
