use skel::prelude::*;

#[skeleton(update)]
fn f(_x: f32) {}

fn main() {}
