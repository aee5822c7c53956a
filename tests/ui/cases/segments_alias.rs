use skel::prelude::*;

#[skeleton(segments)]
fn f(from: &[f32], to: &mut [f32]) {
    to.copy_from_slice(from);
}

pub fn run(mut x: Ragged<f32>) {
    let _ = f::segments(&x, &mut x);
}

fn main() {}
