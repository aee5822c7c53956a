use skel::prelude::*;

#[skeleton(segments)]
fn f(x: &[f32]) -> f32 {
    x[0]
}

pub fn run(x: &Vector<f32>) {
    let _ = f::segments(x);
}

fn main() {}
