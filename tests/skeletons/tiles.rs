//! What a GPU cuts into tiles, batches, pieces and patches gives the plain result, at any alignment.

use crate::harness::tree::{prefixes, tree};
use crate::harness::{assert_equal, context, ragged, random_bits, sized};
use skel::Result;
use skel::prelude::*;

macro_rules! for_elements {
    ($($module:ident: $ty:ty, $zero:expr, |$bits:ident| $make:expr, |$a:ident, $b:ident| $mix:expr;)*) => {$(
        mod $module {
            use super::*;

            /// Neither associative nor commutative, so that any other grouping shows.
            #[skeleton(zip, reduce, scan, identity = $zero)]
            fn mix($a: $ty, $b: $ty) -> $ty {
                $mix
            }

            fn values(len: usize) -> Vec<$ty> {
                random_bits(5).take(len).map(|$bits| $make).collect()
            }

            fn total(values: &[$ty]) -> $ty {
                if values.is_empty() { $zero } else { tree(values, mix) }
            }

            fn scanned(values: &[$ty]) -> Vec<$ty> {
                prefixes(values, $zero, mix).split_off(1)
            }

            #[test]
            fn a_view_may_start_and_end_anywhere() -> Result<()> {
                let all = values(sized(70_000, 13_000));
                let x = context().vector(all.clone());
                for (start, cut) in [(0, 0), (1, 0), (2, 700), (7, 4099)] {
                    let (range, len) = (start..all.len() - cut, all.len() - cut - start);
                    let (view, own) = (x.view(range.clone())?, &all[range]);
                    assert_eq!(mix::reduce(view)?, total(own));
                    assert_equal(mix::scan(view)?.as_slice()?, &scanned(own));
                    let (mut output, mut expected) = (context().vector(all.clone()), all.clone());
                    mix::zip(view, x.view(..len)?).eval_into(&mut output.view_mut(cut..cut + len)?)?;
                    (0..len).for_each(|k| expected[cut + k] = mix(own[k], all[k]));
                    assert_equal(output.as_slice()?, &expected);
                }
                Ok(())
            }

            #[test]
            fn segments_of_skewed_lengths() -> Result<()> {
                let draws = random_bits(7).take(sized(3000, 150));
                let mut lengths = Vec::from_iter(draws.map(|bits| (bits as usize % 3000) >> (bits >> 60)));
                lengths.extend([4096, 0, 513, 8192, 3583, 1, 12_289, 512, 0, 0]);
                let mut rest = values(lengths.iter().sum()).into_iter();
                let segments = Vec::from_iter(lengths.iter().map(|&len| Vec::from_iter(rest.by_ref().take(len))));
                let x = ragged(&segments);
                assert_equal(mix::reduce_segments(&x)?.as_slice()?, &Vec::from_iter(segments.iter().map(|own| total(own))));
                assert_equal(&mix::scan_segments(&x)?.to_vecs()?, &Vec::from_iter(segments.iter().map(|own| scanned(own))));
                Ok(())
            }

            #[test]
            fn rows_and_columns_of_any_shape() -> Result<()> {
                let wide = [(sized(1100, 67), 129), (2, 4096), (3, sized(50_001, 4097))];
                for (rows, columns) in [(4099, 1), (2049, 3), (256, 17), (65, 100)].into_iter().chain(wide) {
                    let all = values(rows * columns);
                    let m = context().matrix(rows, columns, all.clone())?;
                    let along = || all.chunks(columns);
                    assert_equal(mix::reduce_rows(&m)?.as_slice()?, &Vec::from_iter(along().map(total)));
                    assert_equal(mix::scan_rows(&m)?.as_slice()?, &Vec::from_iter(along().flat_map(scanned)));
                    let down = Vec::from_iter((0..columns).map(|column| Vec::from_iter(along().map(|row| row[column]))));
                    assert_equal(mix::reduce_columns(&m)?.as_slice()?, &Vec::from_iter(down.iter().map(|own| total(own))));
                    let scans = Vec::from_iter(down.iter().map(|own| scanned(own)));
                    let expected = Vec::from_iter((0..all.len()).map(|k| scans[k % columns][k / columns]));
                    assert_equal(mix::scan_columns(&m)?.as_slice()?, &expected);
                }
                Ok(())
            }
        }
    )*};
}

#[device]
fn stir(a: u32, b: u32) -> u32 {
    a.wrapping_mul(31).wrapping_add(b).rotate_left(1)
}

for_elements! {
    words: u32, 9, |bits| bits as u32, |a, b| stir(a, b);
    triples: [u32; 3], [9; 3], |bits| [bits as u32, (bits >> 16) as u32, (bits >> 32) as u32],
        |a, b| [stir(a[0], b[1]), a[1] ^ b[2], a[2].wrapping_sub(b[0])];
}

#[skeleton(reduce, scan, identity = 9)]
fn mix(a: u32, b: u32) -> u32 {
    stir(a, b)
}

#[test]
fn long_segments_have_more_pieces_than_a_group_has_threads() -> Result<()> {
    let lengths = [5, sized(900_001, 300_000), 5000, sized(1 << 20, 260_000), 3];
    let mut values = random_bits(3).map(|bits| bits as u32);
    let segments = lengths.map(|len| Vec::from_iter(values.by_ref().take(len)));
    let totals = segments.each_ref().map(|own| tree(own, mix));
    assert_equal(
        mix::reduce_segments(&ragged(&segments))?.as_slice()?,
        &totals,
    );
    Ok(())
}

#[skeleton(stencil)]
fn uneven([top, middle, bottom]: [[u32; 5]; 3], other: u32) -> u32 {
    stir(stir(top[0], middle[4]), stir(bottom[1], middle[2] ^ other))
}

#[test]
fn a_stencil_has_patches_inside_and_at_each_edge() -> Result<()> {
    let (rows, columns) = (sized(300, 140), 397);
    let all = Vec::from_iter(random_bits(1).take(rows * columns).map(|bits| bits as u32));
    let m = context().matrix(rows, columns, all.clone())?;
    let at = |row: usize, column: usize| {
        all[(row + rows - 1) % rows * columns + (column + columns - 2) % columns]
    };
    let around = |k: usize| {
        std::array::from_fn(|i| std::array::from_fn(|j| at(k / columns + i, k % columns + j)))
    };
    let expected = Vec::from_iter((0..all.len()).map(|k| uneven(around(k), all[k])));
    assert_equal(
        &uneven::stencil(&m, Boundary::Wrap, &m).to_vec()?,
        &expected,
    );
    Ok(())
}

#[skeleton(matrix_product, identity = 9)]
fn step(total: u32, a: u32, b: u32) -> u32 {
    total.wrapping_mul(3).wrapping_add(a ^ b)
}

#[test]
fn a_product_has_large_squares_and_ragged_edges() -> Result<()> {
    let (rows, depth, columns) = (sized(700, 270), 19, 131);
    let mut values = random_bits(2).map(|bits| bits as u32);
    let [a, b] = [rows, columns].map(|side| Vec::from_iter(values.by_ref().take(side * depth)));
    let entry = |k: usize| {
        (0..depth).fold(9, |total, n| {
            step(
                total,
                a[k / columns * depth + n],
                b[n * columns + k % columns],
            )
        })
    };
    let expected = Vec::from_iter((0..rows * columns).map(entry));
    let (a, b) = (
        context().matrix(rows, depth, a.clone())?,
        context().matrix(depth, columns, b.clone())?,
    );
    assert_equal(step::matrix_product(&a, &b)?.as_slice()?, &expected);
    Ok(())
}
