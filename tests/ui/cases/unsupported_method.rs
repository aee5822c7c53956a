use skel::prelude::*;

#[skeleton(map)]
fn f(x: f32) -> f32 {
    let mut sum = 0.0;
    for i in 0..3 {
        if i > 0 {
            sum += x.next_up() * 2.0;
        }
    }
    sum
}

fn main() {}
