use skel::prelude::*;

#[derive(Clone, Copy, Element)]
struct Angle(f32);

impl Angle {
    fn sin(self) -> f32 {
        self.0.sin()
    }
}

#[skeleton(map)]
fn height(angle: Angle) -> f32 {
    angle.sin()
}

fn main() {}
