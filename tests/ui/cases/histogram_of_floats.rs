use skel::prelude::*;

pub fn run(x: &Vector<f32>) {
    let _ = x.histogram(8);
}

fn main() {}
