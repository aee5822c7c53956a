use skel::prelude::*;

#[skeleton(map)]
fn f(x: f32) -> f32 {
    static GAIN: f32 = 2.0;
    GAIN * x
}

fn main() {}
