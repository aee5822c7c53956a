use skel::prelude::*;

#[skeleton(update)]
fn f(x: &mut f32) -> f32 {
    *x
}

fn main() {}
