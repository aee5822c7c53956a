use skel::prelude::*;

#[skeleton(map)]
fn f(i: usize, all: &mut [f32]) -> f32 {
    all[i]
}

fn main() {}
