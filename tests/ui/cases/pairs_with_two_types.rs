use skel::prelude::*;

#[skeleton(pairs)]
fn f(a: f32, b: f64) -> f64 {
    a as f64 + b
}

fn main() {}
