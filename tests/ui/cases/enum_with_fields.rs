use skel::prelude::*;

#[derive(Clone, Copy, Element)]
enum Shape {
    Point,
    Circle(f32),
}

fn main() {}
