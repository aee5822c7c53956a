use skel::prelude::*;

#[skeleton(map)]
async fn f(x: f32) -> f32 {
    x
}

fn main() {}
