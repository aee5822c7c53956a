use skel::prelude::*;

#[skeleton(map)]
fn f(n: u32) -> u32 {
    if n < 2 { 1 } else { f(n - 1) + f(n - 2) }
}

fn main() {}
