//! Draws the Mandelbrot set: `cargo run --release --example mandelbrot [FILE.png]`.

mod picture;

use skel::prelude::*;

const ROWS: usize = 480;
const COLUMNS: usize = 600;
const STEPS: u32 = 200;

#[skeleton(map)]
fn escape_time((row, column): (usize, usize)) -> f32 {
    let scale = 2.4 / ROWS as f32;
    let (real, imaginary) = (column as f32 * scale - 2.2, row as f32 * scale - 1.2);
    let (mut x, mut y) = (0.0, 0.0);
    for step in 0..STEPS {
        if x * x + y * y > 4.0 {
            return (step as f32 / STEPS as f32).sqrt();
        }
        (x, y) = (x * x - y * y + real, 2.0 * x * y + imaginary);
    }
    0.0
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    picture::save(escape_time::map(Context::new()?.indices_2d(ROWS, COLUMNS)), "mandelbrot.png")
}
