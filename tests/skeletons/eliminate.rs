//! Gaussian elimination, beside the textbook's three loops.

use crate::harness::{assert_equal, assert_fails, context, for_all, random_bits, sized};
use skel::prelude::*;
use skel::{Elimination, Result};

/// Its weights are coarse, so that many are equal.
#[derive(Clone, Copy, Element)]
struct Floats;

#[device]
impl Elimination<f32> for Floats {
    fn weight(&self, entry: f32) -> u64 {
        (entry.abs().to_bits() >> 21).into()
    }

    fn multiplier(&self, entry: f32, pivot: f32) -> f32 {
        entry / pivot
    }

    fn subtract(&self, entry: f32, lead: f32, multiplier: f32) -> f32 {
        entry - lead * multiplier
    }
}

/// No two operands can change places unnoticed, and a modulus of zero is a fault.
#[derive(Clone, Copy, Element)]
struct Modulo(u16);

#[device]
impl Elimination<(u16, u8)> for Modulo {
    fn weight(&self, entry: (u16, u8)) -> u64 {
        u64::from(entry.0 % 5) << 40
    }

    fn multiplier(&self, entry: (u16, u8), pivot: (u16, u8)) -> (u16, u8) {
        (entry.0.wrapping_sub(pivot.0) % self.0, entry.1)
    }

    fn subtract(&self, entry: (u16, u8), lead: (u16, u8), multiplier: (u16, u8)) -> (u16, u8) {
        (
            entry.0.wrapping_mul(3) ^ lead.0.wrapping_sub(multiplier.0),
            entry.1,
        )
    }
}

fn plain<T: Element>(rows: &mut [&mut [T]], rule: impl Elimination<T>) -> Vec<usize> {
    let count = rows.len();
    let eliminate = |k: usize| {
        let heaviest = (k..rows[k].len())
            .rev()
            .max_by_key(|&j| rule.weight(rows[k][j]))
            .unwrap();
        rows.iter_mut().for_each(|row| row.swap(k, heaviest));
        for j in k + 1..rows[k].len() {
            rows[k][j] = rule.multiplier(rows[k][j], rows[k][k]);
            for i in k + 1..rows.len() {
                rows[i][j] = rule.subtract(rows[i][j], rows[i][k], rows[k][j]);
            }
        }
        heaviest
    };
    (0..count).map(eliminate).collect()
}

/// The block lies within a margin, which must stay as it is.
fn check<T: Element + PartialEq + std::fmt::Debug>(
    (rows, columns): (usize, usize),
    rule: impl Elimination<T>,
    entry: fn(u64) -> T,
) -> Result<()> {
    let (ctx, stride) = (context(), columns + 3);
    let mut all = Vec::from_iter(
        random_bits(columns as u64)
            .take((rows + 2) * stride)
            .map(entry),
    );
    let (mut m, mut swaps) = (
        ctx.matrix(rows + 2, stride, all.clone())?,
        ctx.vector(vec![9; rows + 1]),
    );
    ctx.queued(|| {
        m.view_mut(1..=rows, 2..columns + 2)?
            .eliminate(rule, &mut swaps.view_mut(1..)?)
    })?;
    let block = all
        .chunks_mut(stride)
        .skip(1)
        .take(rows)
        .map(|row| &mut row[2..columns + 2]);
    assert_equal(
        swaps.as_slice()?,
        &[vec![9], plain(&mut Vec::from_iter(block), rule)].concat(),
    );
    assert_equal(m.as_slice()?, &all);
    Ok(())
}

fn float(bits: u64) -> f32 {
    (bits >> 40) as f32 - 8e6
}

fn pair(bits: u64) -> (u16, u8) {
    (bits as u16, (bits >> 32) as u8)
}

#[test]
fn any_block_takes_the_first_of_its_heaviest_entries() {
    for_all((0..sized(40, 11_usize), 0..70_usize), |(rows, more)| {
        check((rows, rows + more), Floats, float)
    });
}

#[test]
fn a_wide_block_is_shared_between_groups() -> Result<()> {
    sized(
        vec![(17, 1000), (9, 1025), (3, 70_001)],
        vec![(2, 300), (3, 1100)],
    )
    .into_iter()
    .try_for_each(|shape| check(shape, Floats, float))
}

#[test]
fn any_rule_gets_its_operands_in_order() -> Result<()> {
    check((12, 12), Modulo(1009), pair).and(check((3, 1030), Modulo(7), pair))
}

#[test]
fn bad_shapes_and_faults_are_errors() -> Result<()> {
    let (mut m, mut swaps) = (
        context().matrix(2, 2, vec![(1, 1); 4])?,
        context().vector(vec![0; 2]),
    );
    assert_fails(
        m.view_mut(.., ..1)?.eliminate(Modulo(7), &mut swaps),
        "too few columns",
    );
    assert_fails(
        m.view_mut(.., ..)?
            .eliminate(Modulo(7), &mut swaps.view_mut(1..)?),
        "1 swaps",
    );
    assert_eq!(m.as_slice()?, [(1, 1); 4]);
    assert_fails(
        m.view_mut(.., ..)?.eliminate(Modulo(0), &mut swaps),
        "`multiplier` failed",
    );
    assert_eq!((m.to_vec()?.len(), swaps.to_vec()?.len()), (4, 2));
    Ok(())
}
