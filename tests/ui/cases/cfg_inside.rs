use skel::prelude::*;

#[skeleton(map)]
fn f(x: f32) -> f32 {
    #[cfg(test)]
    let x = x + 1.0;
    x
}

fn main() {}
