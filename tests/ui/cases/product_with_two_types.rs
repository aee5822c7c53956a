use skel::prelude::*;

#[skeleton(matrix_product, identity = 0.0)]
fn f(total: f32, a: f32, b: f32) -> f64 {
    f64::from(total + a * b)
}

fn main() {}
