use skel::prelude::*;

#[derive(Clone, Copy)]
struct Point {
    x: f32,
}

#[skeleton(map)]
fn f(p: Point, q: Point) -> f32 {
    p.x + q.x
}

fn main() {}
