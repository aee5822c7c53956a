use skel::prelude::*;

#[skeleton(map)]
fn f(name: String) -> usize {
    name.len()
}

fn main() {}
