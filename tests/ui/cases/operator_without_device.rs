use skel::prelude::*;

#[derive(Clone, Copy, PartialEq, Element)]
struct Point {
    x: f32,
}

impl std::ops::Neg for Point {
    type Output = Point;
    fn neg(self) -> Point {
        Point { x: -self.x }
    }
}

#[skeleton(map)]
fn f(p: Point) -> Point {
    -p
}

fn main() {}
