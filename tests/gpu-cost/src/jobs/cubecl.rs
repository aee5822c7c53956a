//! The sum and the product beside CubeCL's, from the library that `SKEL_CUBECL_PEERS` names.

use std::ffi::c_void;

use anyhow::{Context, Result};
use libloading::Library;
use skel::prelude::*;

use super::grids::{multiply_add, sides_of_a_product};
use super::{Job, LIGHT, Size, agree_roughly, job, random_floats};
use crate::peers::Buffer;
use crate::trial::Trial;

/// They only run when they are asked for.
pub const JOBS: &[Job] = &[job("cubecl-sum", None, sum), job("cubecl-product", None, product)];

/// One of CubeCL's, which lives as long as the process.
type Tensor = *const c_void;

struct CubeCl {
    upload: unsafe extern "C" fn(*const f32, usize, usize) -> Tensor,
    download: unsafe extern "C" fn(Tensor, *mut f32),
    sum: extern "C" fn(Tensor) -> f32,
    product: extern "C" fn(Tensor, Tensor, Tensor),
}

impl CubeCl {
    /// It takes the first device, and moves skel to the second.
    fn open(trial: &mut Trial) -> Result<CubeCl> {
        trial.context = skel::Context::select("cuda:1")?;
        let path = std::env::var("SKEL_CUBECL_PEERS").context("run `scripts/gpu-cost --cubecl`")?;
        // The simulator wants a current context even to wait for an event, and this leaves one.
        Buffer::<f32>::with_room(1)?;
        // SAFETY: loading it does nothing, and these are the types of its functions.
        unsafe {
            let library = Box::leak(Box::new(Library::new(path)?));
            Ok(CubeCl {
                upload: *library.get("upload")?,
                download: *library.get("download")?,
                sum: *library.get("sum")?,
                product: *library.get("product")?,
            })
        }
    }

    fn matrix(&self, rows: usize, values: &[f32]) -> Tensor {
        // SAFETY: there are at least that many.
        unsafe { (self.upload)(values.as_ptr(), rows, values.len() / rows) }
    }
}

fn sum(trial: &mut Trial) -> Result<Size> {
    let (cubecl, values) = (CubeCl::open(trial)?, random_floats(trial.size(LIGHT), 1));
    let (x, input) = (trial.vector(&values)?, cubecl.matrix(1, &values));
    let ours = trial.ours(|| (&x).sum())?;
    let peers = trial.peer("CubeCL", || Ok((cubecl.sum)(input)))?;
    agree_roughly(&[ours], &[peers]).map(|()| Size::of(values.len(), "f32"))
}

fn product(trial: &mut Trial) -> Result<Size> {
    let (cubecl, (side, depth)) = (CubeCl::open(trial)?, sides_of_a_product(trial));
    let [lefts, rights] = [1, 2].map(|seed| random_floats(side * depth, seed));
    let (a, b) = (trial.matrix(side, &lefts)?, trial.matrix(depth, &rights)?);
    let ours = trial.ours(|| multiply_add::matrix_product(&a, &b))?;

    let mut peers = vec![0.0; side * side];
    let (left, right) = (cubecl.matrix(side, &lefts), cubecl.matrix(depth, &rights));
    let output = cubecl.matrix(side, &peers);
    trial.peer("CubeCL", || {
        (cubecl.product)(left, right, output);
        Ok(())
    })?;
    // SAFETY: the output was made from these.
    unsafe { (cubecl.download)(output, peers.as_mut_ptr()) };
    agree_roughly(ours.as_slice()?, &peers)?;
    Ok(Size::of_grid(side, side, &format!("f32, {depth} steps each")))
}
