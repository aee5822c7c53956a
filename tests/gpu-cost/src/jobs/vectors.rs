//! Maps, reduces, scans and filters.

use std::any::type_name;

use anyhow::Result;
use skel::prelude::*;
use skel::{Integer, Real};

use super::{
    LIGHT, Size, add, add_words, agree, agree_roughly, length_of, peer_for, random_floats,
    random_integers, random_reals, random_words, times,
};
use crate::peers::{Buffer, call};
use crate::trial::Trial;

#[skeleton(map)]
fn line<T: Real>(x: T) -> T {
    T::from_f32(2.0) * x + T::ONE
}

pub fn map<T: Real>(trial: &mut Trial) -> Result<Size> {
    let len = length_of::<T>(trial, LIGHT);
    let values = random_reals::<T>(len, 1);
    let (x, input, output) =
        (trial.vector(&values)?, Buffer::of(&values)?, Buffer::with_room(len)?);
    let ours = trial.ours(|| line::map(&x).eval())?;
    trial
        .peer("Thrust", || call(&peer_for::<T>("map"), &[input.start, output.start], &[len], ()))?;
    agree(ours.as_slice()?, &output.first(len)?).map(|()| Size::of(len, type_name::<T>()))
}

pub fn dot(trial: &mut Trial, (peer, function): (&'static str, &str)) -> Result<Size> {
    let len = trial.size(LIGHT);
    let [xs, ys] = [1, 2].map(|seed| random_floats(len, seed));
    let (x, y, left, right) =
        (trial.vector(&xs)?, trial.vector(&ys)?, Buffer::of(&xs)?, Buffer::of(&ys)?);
    let ours = trial.ours(|| add::reduce(times::zip(&x, &y)))?;
    let peers = trial.peer(peer, || call(function, &[left.start, right.start], &[len], 0.0_f32))?;
    agree_roughly(&[ours], &[peers]).map(|()| Size::of(len, "f32"))
}

pub fn sum<T: Real>(trial: &mut Trial, first: usize) -> Result<Size> {
    let len = length_of::<T>(trial, LIGHT);
    let values = random_reals::<T>(first + len, 1);
    let (x, input) = (trial.vector(&values)?, Buffer::of(&values)?);
    let ours = trial.ours(|| add::reduce(x.view(first..)?))?;
    let peers = trial.peer("CUB", || {
        call(&peer_for::<T>("sum"), &[input.start], &[first, first + len], T::ZERO)
    })?;
    agree_roughly(&[ours.to_f32()], &[peers.to_f32()]).map(|()| Size::of(len, type_name::<T>()))
}

/// The matrix [a b; 0 c].
#[derive(Clone, Copy, Debug, Default, PartialEq, Element)]
#[repr(C)]
struct Triangle {
    a: u32,
    b: u32,
    c: u32,
}

#[skeleton(reduce, identity = Triangle { a: 1, b: 0, c: 1 })]
fn compose(first: Triangle, next: Triangle) -> Triangle {
    let b = first.a.wrapping_mul(next.b).wrapping_add(first.b.wrapping_mul(next.c));
    Triangle { a: first.a.wrapping_mul(next.a), b, c: first.c.wrapping_mul(next.c) }
}

pub fn ordered_reduce(trial: &mut Trial) -> Result<Size> {
    let len = trial.size(LIGHT) / 2;
    // A product of odd numbers never becomes zero.
    let triangle = |&[a, b, c]: &[u32; 3]| Triangle { a: a | 1, b, c: c | 1 };
    let values = Vec::from_iter(random_words(3 * len, 1).as_chunks().0.iter().map(triangle));
    let (x, input) = (trial.vector(&values)?, Buffer::of(&values)?);
    let ours = trial.ours(|| compose::reduce(&x))?;
    let peers = trial
        .peer("CUB's blocks", || call("ordered", &[input.start], &[len], Triangle::default()))?;
    agree(&[ours], &[peers]).map(|()| Size::of(len, "of 12 bytes"))
}

pub fn scan<T: Integer>(trial: &mut Trial) -> Result<Size> {
    let len = length_of::<T>(trial, LIGHT);
    let values = random_integers::<T>(len, 1);
    let (x, input, output) =
        (trial.vector(&values)?, Buffer::of(&values)?, Buffer::with_room(len)?);
    let ours = trial.ours(|| add_words::scan(&x))?;
    trial.peer("CUB", || call(&peer_for::<T>("scan"), &[input.start, output.start], &[len], ()))?;
    agree(ours.as_slice()?, &output.first(len)?).map(|()| Size::of(len, type_name::<T>()))
}

#[skeleton(filter)]
fn is_odd<T: Integer>(x: T) -> bool {
    x & T::ONE == T::ONE
}

pub fn filter<T: Integer>(trial: &mut Trial) -> Result<Size> {
    let len = length_of::<T>(trial, LIGHT);
    let values = random_integers::<T>(len, 1);
    let (x, input, output) =
        (trial.vector(&values)?, Buffer::of(&values)?, Buffer::with_room(len)?);
    let ours = trial.ours(|| is_odd::filter(&x))?;
    let kept = trial.peer("CUB", || {
        call(&peer_for::<T>("filter"), &[input.start, output.start], &[len], 0_u32)
    })?;
    agree(ours.as_slice()?, &output.first(kept as usize)?)
        .map(|()| Size::of(len, &format!("{}, half kept", type_name::<T>())))
}

#[skeleton(map)]
fn scrambled(x: u32) -> u32 {
    x ^ x >> 7
}

/// A map, a filter and a scan, beside a call of Thrust for each.
pub fn pipeline(trial: &mut Trial) -> Result<Size> {
    let len = trial.size(LIGHT) / 2;
    let values = random_words(len, 1);
    let (x, input, output) =
        (trial.vector(&values)?, Buffer::of(&values)?, Buffer::with_room(len)?);
    let ours = trial.ours(|| add_words::scan(&is_odd::filter(scrambled::map(&x))?))?;
    let kept =
        trial.peer("Thrust", || call("pipeline", &[input.start, output.start], &[len], 0_u32))?;
    agree(ours.as_slice()?, &output.first(kept as usize)?).map(|()| Size::of(len, "u32, half kept"))
}

/// The lengths are from zero to twice the mean.
pub fn segments<T: Integer>(trial: &mut Trial, mean: usize, sizes: [usize; 3]) -> Result<Size> {
    let count = length_of::<T>(trial, sizes) / mean;
    let draws = random_words(count / 2, 2).into_iter().map(|word| word as usize % (2 * mean + 1));
    let lengths = Vec::from_iter(draws.flat_map(|length| [length, 2 * mean - length]));
    let values = random_integers::<T>(count * mean, 1);
    let x = trial.ragged(&lengths, &values)?;
    let ours = trial.ours(|| add_words::reduce_segments(&x))?;
    let peers = segments_by_cub(trial, &lengths, &values)?;
    agree(ours.as_slice()?, &peers)
        .map(|()| Size::of(values.len(), &format!("{}, about {mean} each", type_name::<T>())))
}

pub fn segments_by_cub<T: Integer>(
    trial: &mut Trial,
    lengths: &[usize],
    values: &[T],
) -> Result<Vec<T>> {
    let mut offsets = vec![0];
    for (segment, &length) in lengths.iter().enumerate() {
        offsets.push(offsets[segment] + i32::try_from(length)?);
    }
    let (input, offsets, output) =
        (Buffer::of(values)?, Buffer::of(&offsets)?, Buffer::with_room(lengths.len())?);
    trial.peer("CUB", || {
        call(
            &peer_for::<T>("segments"),
            &[input.start, offsets.start, output.start],
            &[lengths.len()],
            (),
        )
    })?;
    output.first(lengths.len())
}
