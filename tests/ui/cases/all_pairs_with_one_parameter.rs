use skel::prelude::*;

#[skeleton(all_pairs)]
fn f(x: f32) -> f32 {
    x
}

fn main() {}
