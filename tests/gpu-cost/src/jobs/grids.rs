//! Matrices and grids.

use anyhow::Result;
use skel::Real;
use skel::prelude::*;

use super::vectors::segments_by_cub;
use super::{
    HEAVY, LIGHT, Size, add, add_words, agree, agree_roughly, agree_where, descent, random_floats,
    random_reals, random_words, times,
};
use crate::peers::{self, Buffer, call};
use crate::trial::{LowerBound, Trial};

const BY_HAND: &str = "by hand";
const SIDES: [usize; 3] = [256, 4096, 8192];

pub fn short_rows(trial: &mut Trial) -> Result<Size> {
    let (rows, columns) = (trial.size(HEAVY) / 32, 33);
    let values = random_words(rows * columns, 1);
    let (m, input, output) =
        (trial.matrix(rows, &values)?, Buffer::of(&values)?, Buffer::with_room(rows)?);
    let ours = trial.ours(|| add_words::reduce_rows(&m))?;
    trial
        .peer(BY_HAND, || call("short_rows", &[input.start, output.start], &[rows, columns], ()))?;
    agree(ours.as_slice()?, &output.first(rows)?)
        .map(|()| Size::of_grid(rows, columns, "u32").moving(values.len() + rows))
}

pub fn long_rows(trial: &mut Trial) -> Result<Size> {
    let (rows, columns) = (trial.size(LIGHT) / 8192, 10_000);
    let values = random_words(rows * columns, 1);
    let m = trial.matrix(rows, &values)?;
    let ours = trial.ours(|| add_words::reduce_rows(&m))?;
    let peers = segments_by_cub(trial, &vec![columns; rows], &values)?;
    agree(ours.as_slice()?, &peers)
        .map(|()| Size::of_grid(rows, columns, "u32").moving(values.len() + rows))
}

pub fn columns(trial: &mut Trial) -> Result<Size> {
    let side = trial.size(SIDES);
    let values = random_words(side * side, 1);
    let (m, input, output) =
        (trial.matrix(side, &values)?, Buffer::of(&values)?, Buffer::with_room(side)?);
    let ours = trial.ours(|| add_words::reduce_columns(&m))?;
    trial.peer(BY_HAND, || call("columns", &[input.start, output.start], &[side, side], ()))?;
    agree(ours.as_slice()?, &output.first(side)?)
        .map(|()| Size::of_grid(side, side, "u32").moving(values.len() + side))
}

#[skeleton(stencil)]
fn laplacian([[_, north, _], [west, centre, east], [_, south, _]]: [[f32; 3]; 3]) -> f32 {
    4.0 * centre - north - south - west - east
}

pub fn stencil(trial: &mut Trial) -> Result<Size> {
    let side = trial.size(SIDES);
    let values = random_floats(side * side, 1);
    let (m, input, output) =
        (trial.matrix(side, &values)?, Buffer::of(&values)?, Buffer::with_room(values.len())?);
    let ours = trial.ours(|| laplacian::stencil(&m, Boundary::Constant(0.0)).eval())?;
    trial.peer(BY_HAND, || call("stencil", &[input.start, output.start], &[side, side], ()))?;
    agree(ours.as_slice()?, &output.first(values.len())?)
        .map(|()| Size::of_grid(side, side, "f32").moving(2 * values.len()))
}

pub fn transpose(trial: &mut Trial) -> Result<Size> {
    let side = trial.size(SIDES);
    let values = random_words(side * side, 1);
    let (m, input, output) =
        (trial.matrix(side, &values)?, Buffer::of(&values)?, Buffer::with_room(values.len())?);
    let ours = trial.ours(|| m.transpose())?;
    trial.peer(BY_HAND, || call("transpose_padded", &[input.start, output.start], &[side], ()))?;
    agree(ours.as_slice()?, &output.first(values.len())?).map(|()| Size::of_grid(side, side, "u32"))
}

#[skeleton(matrix_product, identity = T::ZERO)]
pub fn multiply_add<T: Real>(total: T, a: T, b: T) -> T {
    a.mul_add(b, total)
}

/// The result is wide enough to fill the GPU, and the depth short enough to simulate.
/// That of the output, and the steps for each of its elements.
pub fn sides_of_a_product(trial: &Trial) -> (usize, usize) {
    (trial.size([128, 2048, 4096]), trial.size([64, 256, 4096]))
}

pub fn product(trial: &mut Trial) -> Result<Size> {
    let (side, depth) = sides_of_a_product(trial);
    let [lefts, rights] = [1, 2].map(|seed| random_floats(side * depth, seed));
    let (a, b) = (trial.matrix(side, &lefts)?, trial.matrix(depth, &rights)?);
    let ours = trial.ours(|| multiply_add::matrix_product(&a, &b))?;
    let buffers = [Buffer::of(&lefts)?, Buffer::of(&rights)?, Buffer::with_room(side * side)?];
    for (peer, function) in [(BY_HAND, "product"), ("cuBLAS", "library_product")] {
        if peers::has(function) {
            trial.peer(peer, || {
                call(function, &buffers.each_ref().map(|own| own.start), &[side, depth], ())
            })?;
            agree_roughly(ours.as_slice()?, &buffers[2].first(side * side)?)?;
        }
    }
    Ok(Size::of_grid(side, side, &format!("f32, {depth} steps each")))
}

/// A few entries are checked against a plain loop, which gives the same bits.
pub fn wide_product(trial: &mut Trial) -> Result<Size> {
    let (side, depth) = (trial.size([128, 1408, 4096]), trial.size([64, 256, 4096]));
    let [lefts, rights] = [1, 2].map(|seed| random_reals::<f64>(side * depth, seed));
    let (a, b) = (trial.matrix(side, &lefts)?, trial.matrix(depth, &rights)?);
    let ours = trial.ours(|| multiply_add::matrix_product(&a, &b))?;
    for place in (0..side * side).step_by(side + 3) {
        let step = |total, k| {
            multiply_add(total, lefts[place / side * depth + k], rights[k * side + place % side])
        };
        agree(&ours.as_slice()?[place..=place], &[(0..depth).fold(0.0, step)])?;
    }
    let bytes = size_of::<f64>() * side * (2 * depth + side);
    trial.meter.note_bound(LowerBound { bytes, double_multiply_adds: side * side * depth });
    Ok(Size::of_grid(side, side, &format!("f64, {depth} steps each")))
}

#[skeleton(update)]
fn add_scaled(y: &mut f32, x: f32, scale: f32) {
    *y += scale * x;
}

#[skeleton(update)]
fn turn(direction: &mut f32, residual: f32, scale: f32) {
    *direction = residual + scale * *direction;
}

/// Takes the squared residual, and gives the next.
fn descend([x, r, p]: &mut [Matrix<f32>; 3], residual: f32) -> skel::Result<f32> {
    let image = laplacian::stencil(&*p, Boundary::Constant(0.0)).eval()?;
    let length = residual / add::reduce(times::zip(&*p, &image))?;
    add_scaled::update(x, &*p, length)?;
    add_scaled::update(r, &image, -length)?;
    let next = add::reduce(times::zip(&*r, &*r))?;
    turn::update(p, &*r, next / residual)?;
    Ok(next)
}

pub fn conjugate_gradients(trial: &mut Trial) -> Result<Size> {
    let side = trial.size([256, 2048, 8192]);
    let sources = Vec::from_iter(random_floats(side * side, 1).into_iter().map(|own| own - 0.5));
    let zeros = vec![0.0; sources.len()];
    let mut residuals = [sources.iter().map(|&own| f64::from(own * own)).sum::<f64>() as f32; 2];
    let mut state =
        [trial.matrix(side, &zeros)?, trial.matrix(side, &sources)?, trial.matrix(side, &sources)?];
    trial.ours(|| descend(&mut state, residuals[0]).map(|next| residuals[0] = next))?;
    let buffers = [Buffer::of(&zeros)?, Buffer::of(&sources)?, Buffer::of(&sources)?];
    let starts = buffers.each_ref().map(|own| own.start);
    trial.peer(BY_HAND, || {
        call("conjugate_gradients", &starts, &[side, side], residuals[1])
            .map(|next| residuals[1] = next)
    })?;
    for (ours, peers) in state.iter().zip(&buffers) {
        agree_roughly(ours.as_slice()?, &peers.first(sources.len())?)?;
    }
    Ok(Size::of_grid(side, side, "f32, one step"))
}

/// Many steps in one queued scope, which must give the bits of unqueued ones on the CPU.
pub fn queued_gradients(trial: &mut Trial) -> Result<Size> {
    const STEPS: usize = 100;
    let side = trial.size([32, 256, 2048]);
    let sources = Vec::from_iter(random_floats(side * side, 1).into_iter().map(|own| own - 0.5));
    let [x, r, p] = [&vec![0.0; sources.len()], &sources, &sources];
    let cpu = Context::select("cpu")?;
    let on_cpu = |values: &Vec<f32>| cpu.matrix(side, side, values.clone());
    let mut expected = [on_cpu(x)?, on_cpu(r)?, on_cpu(p)?];
    let mut state = [trial.matrix(side, x)?, trial.matrix(side, r)?, trial.matrix(side, p)?];
    let (context, mut runs) = (trial.context.clone(), 0);
    trial.ours(|| {
        runs += 1;
        context.queued(|| descent::descend_with_scalars(&mut state, STEPS))
    })?;
    (0..runs).try_for_each(|_| descent::descend(&mut expected, STEPS))?;
    for (ours, expected) in state.iter().zip(&expected) {
        let same_bits = |a: &f32, b: &f32| a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan();
        agree_where(ours.as_slice()?, expected.as_slice()?, same_bits)?;
    }
    // Each step reads and writes all three.
    let bytes = STEPS * 6 * size_of_val(&sources[..]);
    trial.meter.note_bound(LowerBound { bytes, double_multiply_adds: 0 });
    Ok(Size::of_grid(side, side, &format!("f32, {STEPS} steps")))
}
