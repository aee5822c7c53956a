//! Lets heat spread from a ring, in a plate with cold edges:
//! `cargo run --release --example heat [FILE.png]`.

mod picture;

use skel::prelude::*;

const SIDE: usize = 480;

/// A ring with a gap on its right.
#[skeleton(map)]
fn at_first((row, column): (usize, usize)) -> f32 {
    let (x, y) = (column as f32 / SIDE as f32 - 0.5, row as f32 / SIDE as f32 - 0.5);
    let is_hot = (0.2..0.35).contains(&(x * x + y * y).sqrt()) && (x < 0.0 || y.abs() > 0.1);
    if is_hot { 1.0 } else { 0.0 }
}

#[skeleton(stencil)]
fn diffuse([[_, north, _], [west, centre, east], [_, south, _]]: [[f32; 3]; 3], rate: f32) -> f32 {
    centre + rate * (north + south + west + east - 4.0 * centre)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut plate = at_first::map(Context::new()?.indices_2d(SIDE, SIDE)).eval()?;
    for _ in 0..1000 {
        plate = diffuse::stencil(&plate, Boundary::Constant(0.0), 0.2).eval()?;
    }
    picture::save(&plate, "heat.png")
}
