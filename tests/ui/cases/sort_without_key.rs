use skel::prelude::*;

pub fn run(x: &Vector<(f32, f32)>) {
    let _ = x.sorted();
}

fn main() {}
