use skel::prelude::*;

#[skeleton(map)]
fn f(x: f32) -> f32 {
    let y: u32 = x;
    y as f32
}

fn main() {}
