use skel::prelude::*;

#[skeleton(map)]
fn f(_x: f32) {}

fn main() {}
