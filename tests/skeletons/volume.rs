//! Volumes, their views and their stencils agree with three nested loops.

use std::array::from_fn;
use std::ops::Range;

use proptest::strategy::Strategy;
use skel::prelude::*;
use skel::{Result, Volume};

use crate::harness::{assert_equal, assert_fails, context, for_all, random_bits, small_context};

type Place = [usize; 3];
type Block = [Range<usize>; 3];

fn places([planes, rows, columns]: Block) -> Vec<Place> {
    let of_plane = |plane| rows.clone().map(move |row| (plane, row));
    planes
        .flat_map(of_plane)
        .flat_map(|(plane, row)| columns.clone().map(move |column| [plane, row, column]))
        .collect()
}

fn numbered(ctx: &Context, [planes, rows, columns]: Place) -> Result<(Volume<u32>, Vec<u32>)> {
    let values = Vec::from_iter(
        random_bits(1)
            .take(planes * rows * columns)
            .map(|bits| bits as u32),
    );
    Ok((ctx.volume(planes, rows, columns, values.clone())?, values))
}

fn position([plane, row, column]: Place, sides: Place) -> usize {
    (plane * sides[1] + row) * sides[2] + column
}

/// The sides of a volume, and a block of it.
fn blocks() -> impl Strategy<Value = (Place, Block)> {
    let side = |longest: usize| (0..3_usize, 1..longest, 0..2_usize);
    [side(7), side(6), side(40)].prop_map(|all| {
        (
            all.map(|(before, len, after)| before + len + after),
            all.map(|(before, len, _)| before..before + len),
        )
    })
}

#[test]
fn indices_count_along_rows_and_planes() -> Result<()> {
    for [planes, rows, columns] in [
        [0, 2, 2],
        [2, 0, 2],
        [2, 2, 0],
        [1, 1, 1],
        [5, 3, 70],
        [70, 9, 1],
    ] {
        let found = context().indices_3d(planes, rows, columns).eval()?;
        assert_eq!(
            [found.planes(), found.rows(), found.columns()],
            [planes, rows, columns]
        );
        let expected = places([0..planes, 0..rows, 0..columns])
            .into_iter()
            .map(Into::into);
        assert_equal(found.as_slice()?, &Vec::from_iter(expected));
    }
    Ok(())
}

#[test]
fn blocks_are_read_written_and_changed() {
    for_all(blocks(), |(sides, block)| {
        let ((source, values), [p, r, c]) = (numbered(&context(), sides)?, block.clone());
        let mut targets = [0, 1].map(|value| {
            context()
                .volume_filled(sides[0], sides[1], sides[2], value)
                .unwrap()
        });
        let [mut first, mut second] = targets
            .each_mut()
            .map(|own| own.view_mut(p.clone(), r.clone(), c.clone()).unwrap());
        first.copy_from(source.view(p.start.., .., c)?.view(..p.len(), r, ..)?)?;
        skel::update!(&mut first, &mut second, |a, b| (*a, *b) = (*a / 2, *a ^ *b))?;
        let mut expected = [0, 1].map(|value| vec![value; values.len()]);
        for at in places(block)
            .into_iter()
            .map(|place| position(place, sides))
        {
            (expected[0][at], expected[1][at]) = (values[at] / 2, values[at] ^ 1);
        }
        assert_eq!(targets.map(|own| own.into_vec().unwrap()), expected);
        Ok(())
    });
}

/// Every neighbour has a weight of its own.
#[skeleton(stencil)]
fn digest(around: [[[u32; 3]; 3]; 5]) -> u32 {
    let mut all = 0_u32;
    for plane in around {
        for [left, centre, right] in plane {
            all = all.wrapping_mul(31) ^ left.rotate_left(3) ^ centre ^ right.rotate_left(7);
        }
    }
    all
}

/// Steps back inside, one edge at a time.
fn within(boundary: Boundary<u32>, at: isize, len: isize) -> Option<usize> {
    match boundary {
        _ if (0..len).contains(&at) => Some(at as usize),
        Boundary::Constant(_) => None,
        Boundary::Wrap => within(boundary, at - len * at.signum(), len),
        Boundary::Mirror if len > 1 => {
            within(boundary, if at < 0 { -at } else { 2 * (len - 1) - at }, len)
        }
        _ => within(boundary, at - at.signum(), len),
    }
}

fn check_stencil(ctx: &Context, sides: Place, block: Block) -> Result<()> {
    let ((volume, values), [p, r, c]) = (numbered(ctx, sides)?, block.clone());
    for boundary in [
        Boundary::Clamp,
        Boundary::Wrap,
        Boundary::Mirror,
        Boundary::Constant(9),
    ] {
        let neighbour = |centre: Place, step: [isize; 3]| {
            let along = |k: usize| {
                let at = (centre[k] - block[k].start) as isize + step[k];
                Some(block[k].start + within(boundary, at, block[k].len() as isize)?)
            };
            Some(values[position([along(0)?, along(1)?, along(2)?], sides)])
        };
        let around = |centre| {
            from_fn(|h| {
                from_fn(|i| {
                    from_fn(|j| {
                        neighbour(centre, [h as isize - 2, i as isize - 1, j as isize - 1])
                            .unwrap_or(9)
                    })
                })
            })
        };
        let expected = Vec::from_iter(
            places(block.clone())
                .into_iter()
                .map(|centre| digest(around(centre))),
        );
        let found = digest::stencil(volume.view(p.clone(), r.clone(), c.clone())?, boundary);
        assert_equal(&found.to_vec()?, &expected);
    }
    Ok(())
}

#[test]
fn a_stencil_follows_each_boundary_rule() -> Result<()> {
    for_all(blocks(), |(sides, block)| {
        check_stencil(&context(), sides, block)
    });
    check_stencil(&small_context(24 << 10), [90, 4, 9], [0..90, 0..4, 0..9])
}

#[test]
fn bad_sizes_are_named() -> Result<()> {
    let (ctx, (volume, _)) = (context(), numbered(&context(), [2, 3, 4])?);
    assert_fails(
        ctx.volume(2, 2, 2, vec![0; 7]),
        "2 × 2 × 2 cannot be made of 7",
    );
    assert_fails(
        ctx.volume(1 << 32, 1 << 32, 0, vec![0; 0]),
        "cannot be made",
    );
    assert_fails(
        ctx.indices_3d(1 << 32, 1 << 32, 1).count(),
        "more than 2^64",
    );
    assert_fails(volume.get(0, 3, 0), "no element [0, 3, 0] among 2 × 3 × 4");
    assert_eq!(
        context().indices_3d(2, 3, 4).eval()?.get(1, 0, 2)?,
        (1, 0, 2)
    );
    assert_fails(volume.view(..3, .., ..), "within 2 planes");
    assert_fails(
        (&volume + &numbered(&ctx, [3, 2, 4])?.0).eval(),
        "do not match",
    );
    Ok(())
}
