use skel::prelude::*;

#[derive(Clone, Copy, PartialEq, Element)]
struct Point {
    x: f32,
}

impl Point {
    fn norm(&self) -> f32 {
        self.x
    }
}

#[skeleton(map)]
fn f(p: Point) -> f32 {
    p.norm() + 1.0
}

fn main() {}
