use skel::prelude::*;

#[skeleton(stencil)]
fn f(around: [f32; 3]) -> f32 {
    around[0]
}

pub fn run(m: &Matrix<f32>) {
    let _ = f::stencil(m, Boundary::Clamp);
}

fn main() {}
