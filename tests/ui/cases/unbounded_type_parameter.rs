use skel::prelude::*;

#[skeleton(map)]
fn f<T>(x: T) -> T {
    x
}

fn main() {}
