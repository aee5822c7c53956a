use skel::prelude::*;

#[skeleton(map)]
fn wave(step: i32) -> f32 {
    step.sin()
}

fn main() {}
