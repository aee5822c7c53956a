//! Sorting, counting and grouping.

use std::any::type_name;

use anyhow::Result;
use skel::prelude::*;
use skel::{Bin, Integer};

use super::{
    HEAVY, LIGHT, Size, add_words, agree, length_of, peer_for, random_integers, random_words,
};
use crate::peers::{Buffer, call};
use crate::trial::Trial;

fn random_keys(len: usize, bits: usize) -> Vec<u32> {
    random_words(len, 2).into_iter().map(|word| word >> (32 - bits)).collect()
}

pub fn histogram<T: Integer + Bin>(trial: &mut Trial) -> Result<Size> {
    let (len, bins) = (length_of::<T>(trial, LIGHT), 256);
    let values = Vec::from_iter(random_keys(len, 8).into_iter().map(|key| T::from_u64(key.into())));
    let (x, input, output) =
        (trial.vector(&values)?, Buffer::of(&values)?, Buffer::<u32>::with_room(bins)?);
    let ours = trial.ours(|| (&x).histogram(bins))?;
    trial.peer("CUB", || {
        call(&peer_for::<T>("histogram"), &[input.start, output.start], &[len, bins], ())
    })?;
    let peers = Vec::from_iter(output.first(bins)?.into_iter().map(|count| count as usize));
    agree(ours.as_slice()?, &peers)
        .map(|()| Size::of(len, &format!("{}, 256 bins", type_name::<T>())))
}

pub fn sort<T: Integer>(trial: &mut Trial) -> Result<Size> {
    let len = length_of::<T>(trial, HEAVY);
    let values = random_integers::<T>(len, 1);
    let (x, input, output) =
        (trial.vector(&values)?, Buffer::of(&values)?, Buffer::with_room(len)?);
    let ours = trial.ours(|| (&x).sorted())?;
    trial.peer("CUB", || call(&peer_for::<T>("sort"), &[input.start, output.start], &[len], ()))?;
    agree(ours.as_slice()?, &output.first(len)?).map(|()| Size::of(len, type_name::<T>()))
}

pub fn sort_by_key<T: Integer>(trial: &mut Trial) -> Result<Size> {
    let len = length_of::<T>(trial, HEAVY);
    let (keys, values) = (random_integers::<T>(len, 2), random_integers::<T>(len, 1));
    let (by, x) = (trial.vector(&keys)?, trial.vector(&values)?);
    let ours = trial.ours(|| (&x).sorted_by_key(&by))?;
    let buffers = [Buffer::of(&keys)?, Buffer::of(&values)?, Buffer::with_room(len)?];
    trial.peer("CUB", || {
        call(&peer_for::<T>("sort_by_key"), &buffers.each_ref().map(|own| own.start), &[len], ())
    })?;
    agree(ours.as_slice()?, &buffers[2].first(len)?)
        .map(|()| Size::of(len, &format!("{0} by {0}", type_name::<T>())))
}

/// With a permutation, since Thrust leaves open which of two values for one index stays.
pub fn scatter(trial: &mut Trial) -> Result<Size> {
    let len = trial.size(HEAVY) / 2;
    let (values, mut indices) = (random_words(len, 1), Vec::from_iter(0..len));
    for (k, draw) in random_words(len, 2).into_iter().enumerate() {
        indices.swap(k, draw as usize % (k + 1));
    }
    let (x, places, mut target) =
        (trial.vector(&values)?, trial.vector(&indices)?, trial.vector(&values)?);
    trial.ours(|| target.scatter(&places, &x))?;
    let (input, places, output) =
        (Buffer::of(&values)?, Buffer::of(&indices)?, Buffer::with_room(len)?);
    trial.peer("Thrust", || {
        call("scatter", &[input.start, places.start, output.start], &[len], ())
    })?;
    agree(target.as_slice()?, &output.first(len)?).map(|()| Size::of(len, "u32"))
}

pub fn reduce_by_key(trial: &mut Trial) -> Result<Size> {
    let (len, bits) = (trial.size(HEAVY) / 2, 16);
    let (keys, values) = (random_keys(len, bits), random_words(len, 1));
    let (by, x) = (trial.vector(&keys)?, trial.vector(&values)?);
    let (distinct, totals) = trial.ours(|| add_words::reduce_by_key(&x, &by))?;
    let buffers = [
        Buffer::of(&keys)?,
        Buffer::of(&values)?,
        Buffer::with_room(len)?,
        Buffer::with_room(len)?,
    ];
    let starts = buffers.each_ref().map(|own| own.start);
    let count = trial.peer("CUB", || call("reduce_by_key", &starts, &[len, bits], 0_u32))? as usize;
    agree(distinct.as_slice()?, &buffers[2].first(count)?)?;
    agree(totals.as_slice()?, &buffers[3].first(count)?).map(|()| Size::of(len, "u32, 2^16 keys"))
}
