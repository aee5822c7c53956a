use skel::prelude::*;

#[skeleton(map)]
fn f(xs: [f32; 4]) -> f32 {
    xs.iter().filter(|x| **x > 0.0).map(|x| x * x).sum()
}

fn main() {}
