use skel::prelude::*;

#[device]
trait Model {
    fn at(&self) -> f32 {
        0.0
    }
}

impl Model for f32 {}

fn main() {}
