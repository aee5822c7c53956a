//! Lets a spinning disc of stars clump under its own gravity:
//! `cargo run --release --example n_body [FILE.png]`.

mod picture;

use skel::linalg::SVector;
use skel::prelude::*;
use skel::random::Rng;

const STARS: usize = 8192;
const SIDE: usize = 480;
const STEP: f32 = 0.01;

type Point = SVector<f32, 2>;

#[skeleton(map)]
fn scatter_over_disc(star: usize) -> Point {
    let mut rng = Rng::new(1, star as u64);
    let (sin, cos) = (std::f32::consts::TAU * rng.uniform::<f32>()).sin_cos();
    Point::new([cos, sin]) * rng.uniform::<f32>()
}

#[skeleton(map)]
fn circling(place: Point) -> Point {
    Point::new([-place[1], place[0]]) / (place.norm() + 0.1)
}

#[skeleton(all_pairs)]
fn pull(own: Point, other: Point) -> Point {
    let square = (other - own).dot(other - own) + 1e-3;
    (other - own) * (1.0 / (STARS as f32 * square * square.sqrt()))
}

#[skeleton(reduce, identity = Point::ZERO)]
fn sum(a: Point, b: Point) -> Point {
    a + b
}

#[skeleton(update)]
fn advance(value: &mut Point, rate: Point) {
    *value += rate * STEP;
}

#[skeleton(map)]
fn pixel(place: Point) -> Option<usize> {
    let [x, y] = place.to_array().map(|coordinate| (coordinate / 3.0 + 0.5) * SIDE as f32);
    let frame = 0.0..SIDE as f32;
    (frame.contains(&x) && frame.contains(&y)).then(|| y as usize * SIDE + x as usize)
}

#[skeleton(map)]
fn brightness((row, column): (usize, usize), stars: &[usize]) -> f32 {
    0.5 * (stars[row * SIDE + column] as f32).sqrt()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ctx = Context::new()?;
    let mut places = scatter_over_disc::map(ctx.indices(STARS)).eval()?;
    let mut velocities = circling::map(&places).eval()?;
    for _ in 0..120 {
        advance::update(&mut velocities, &sum::reduce_rows(pull::all_pairs(&places, &places))?)?;
        advance::update(&mut places, &velocities)?;
    }
    let stars = pixel::map(&places).histogram(SIDE * SIDE)?;
    picture::save(brightness::map(ctx.indices_2d(SIDE, SIDE), &stars), "n_body.png")
}
