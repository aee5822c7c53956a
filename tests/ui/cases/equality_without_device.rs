use skel::prelude::*;

#[derive(Clone, Copy, PartialEq, Element)]
struct Point {
    x: f32,
}

#[skeleton(map)]
fn f(p: Point) -> bool {
    p == Point { x: 0.0 }
}

fn main() {}
