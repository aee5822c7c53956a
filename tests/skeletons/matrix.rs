//! Matrices, and views of them and of vectors.

use std::ops::Range;

use crate::harness::tree::tree;
use crate::harness::{assert_equal, context, is_simulated, random_bits, random_floats};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use skel::Result;
use skel::prelude::*;

#[skeleton(zip, reduce, scan, identity = 0.0)]
fn add(a: f32, b: f32) -> f32 {
    a + b
}

#[skeleton(map)]
fn label((row, column): (usize, usize)) -> f32 {
    (100 * row + column) as f32
}

#[skeleton(update)]
fn subtract(x: &mut f32, y: f32) {
    *x -= y;
}

fn shapes() -> Vec<(usize, usize)> {
    let large = if is_simulated() {
        (2, 2500)
    } else {
        (3, 300_001)
    };
    vec![
        (0, 32),
        (5, 0),
        (1, 1),
        (1, 70),
        (33, 1),
        (7, 64),
        (37, 45),
        large,
    ]
}

fn columns_of<T: Copy>(values: &[T], columns: usize) -> Vec<Vec<T>> {
    (0..columns)
        .map(|column| {
            values
                .iter()
                .skip(column)
                .step_by(columns)
                .copied()
                .collect()
        })
        .collect()
}

#[test]
fn indices_map_zip_update_and_reduce() -> Result<()> {
    let ctx = context();
    for (rows, columns) in shapes() {
        let mut m: Matrix<f32> = label::map(ctx.indices_2d(rows, columns)).eval()?;
        assert_eq!((m.rows(), m.columns()), (rows, columns));
        let ones = ctx.matrix(rows, columns, vec![1.0; rows * columns])?;
        subtract::update(&mut m, add::zip(&ones, &ones))?;
        let expected = (0..rows)
            .flat_map(|row| (0..columns).map(move |column| (100 * row + column) as f32 - 2.0));
        assert_equal(m.as_slice()?, &Vec::from_iter(expected));
        assert_eq!(add::reduce(&ones)?, (rows * columns) as f32);
    }
    Ok(())
}

#[test]
fn each_row_and_column_gives_the_bits_of_a_vector() -> Result<()> {
    let (ctx, cpu) = (context(), Context::select("cpu")?);
    let as_vectors = |lines: Vec<Vec<f32>>| -> (Vec<f32>, Vec<Vec<f32>>) {
        let lines = lines.into_iter().map(|line| cpu.vector(line));
        lines
            .map(|line| {
                (
                    add::reduce(&line).unwrap(),
                    add::scan(&line).unwrap().into_vec().unwrap(),
                )
            })
            .unzip()
    };
    for (rows, columns) in shapes() {
        let values = Vec::from_iter(random_floats(1).take(rows * columns).map(|x| x as f32));
        let m = ctx.matrix(rows, columns, values.clone())?;
        let (totals, prefixes) = as_vectors(
            (0..rows)
                .map(|row| values[row * columns..][..columns].to_vec())
                .collect(),
        );
        assert_equal(add::reduce_rows(&m)?.as_slice()?, &totals);
        assert_equal(add::scan_rows(&m)?.as_slice()?, &prefixes.concat());
        if columns < 100 {
            let (totals, prefixes) = as_vectors(columns_of(&values, columns));
            assert_equal(
                add::reduce_columns(add::zip(
                    &m,
                    &ctx.matrix(rows, columns, vec![0.0; rows * columns])?,
                ))?
                .as_slice()?,
                &totals,
            );
            assert_eq!(
                columns_of(add::scan_columns(&m)?.as_slice()?, columns),
                prefixes
            );
        }
    }
    Ok(())
}

/// Any other grouping or order gives another result.
#[skeleton(reduce, identity = 7)]
fn mix(a: u32, b: u32) -> u32 {
    a.rotate_left(5).wrapping_mul(0x9e37_79b9) ^ b.wrapping_add(1)
}

#[test]
fn tall_and_wide_columns_follow_the_tree() -> Result<()> {
    let large = [(4097, 70), (700, 2500), (70_001, 17)];
    let large = large.into_iter().filter(|_| !is_simulated());
    for (rows, columns) in [(1, 40), (65, 17), (3, 1030)].into_iter().chain(large) {
        let values = Vec::from_iter(random_bits(2).take(rows * columns).map(|bits| bits as u32));
        let m = context().matrix(rows, columns, values.clone())?;
        let totals = Vec::from_iter(
            columns_of(&values, columns)
                .iter()
                .map(|own| tree(own, mix)),
        );
        assert_equal(mix::reduce_columns(&m)?.as_slice()?, &totals);
        assert_equal(
            mix::reduce_columns(m.view(.., 1..)?)?.as_slice()?,
            &totals[1..],
        );
    }
    Ok(())
}

#[test]
fn a_transpose_goes_into_a_block_with_or_without_gaps() -> Result<()> {
    let ctx = context();
    let tall = label::map(ctx.indices_2d(35, 4)).eval()?;
    for margin in [0, 2] {
        let mut m = ctx.matrix_filled(9, 35 + margin, -1.0)?;
        ctx.queued(|| tall.transpose_into(&mut m.view_mut(3..7, margin..)?))?;
        let entry = |(i, j): (usize, usize)| {
            if (3..7).contains(&i) && j >= margin {
                label((j - margin, i - 3))
            } else {
                -1.0
            }
        };
        let cells = ctx.indices_2d(9, 35 + margin).to_vec()?;
        assert_equal(m.as_slice()?, &Vec::from_iter(cells.into_iter().map(entry)));
        assert!(tall.transpose_into(&mut m).is_err());
    }
    Ok(())
}

#[test]
fn transpose_of_small_and_large_elements() -> Result<()> {
    fn check<T: Element + PartialEq + std::fmt::Debug>(
        rows: usize,
        columns: usize,
        value: fn(usize) -> T,
    ) -> Result<()> {
        let values = Vec::from_iter((0..rows * columns).map(value));
        let turned = context()
            .matrix(rows, columns, values.clone())?
            .transpose()?;
        assert_eq!((turned.rows(), turned.columns()), (columns, rows));
        assert_equal(turned.as_slice()?, &columns_of(&values, columns).concat());
        Ok(())
    }
    shapes()
        .into_iter()
        .try_for_each(|(rows, columns)| check(rows, columns, |n| n as f32))?;
    check(5, 7, |n| [n as u32; 256])
}

const ROWS: usize = 23;
const COLUMNS: usize = 41;

fn cells(rows: &Range<usize>, columns: &Range<usize>) -> Vec<usize> {
    rows.clone()
        .flat_map(|row| columns.clone().map(move |column| row * COLUMNS + column))
        .collect()
}

/// Applies one operation to views, and the same to plain twins.
fn step(
    m: &mut Matrix<f32>,
    x: &mut Vector<f32>,
    [plain_m, plain_x]: &mut [Vec<f32>; 2],
    operation: u8,
    [a, b, c, d]: [usize; 4],
) -> Result<()> {
    let span =
        |a: usize, b: usize, len: usize| (a % len).min(b % len)..(a % len).max(b % len) + c % 2;
    let (rows, columns, range) = (
        span(a, b, ROWS),
        span(c, d, COLUMNS),
        span(a, d, plain_x.len()),
    );
    let block = cells(&rows, &columns);
    match operation {
        0 => {
            (
                m.as_mut_slice()?[a % (ROWS * COLUMNS)],
                plain_m[a % (ROWS * COLUMNS)],
            ) = (7.0, 7.0)
        }
        1 => assert_equal(
            &m.view(rows, columns)?.to_vec()?,
            &Vec::from_iter(block.iter().map(|&cell| plain_m[cell])),
        ),
        2 => {
            label::map(m.context().indices_2d(rows.len(), columns.len()))
                .eval_into(&mut m.view_mut(rows, columns.clone())?)?;
            block.iter().enumerate().for_each(|(n, &cell)| {
                plain_m[cell] = label((n / columns.len(), n % columns.len()))
            });
        }
        3 => {
            let half = columns.len() / 2;
            let (left, mut right) = m
                .view_mut(rows.clone(), columns.start..columns.start + 2 * half)?
                .split_at_column(half)?;
            subtract::update(&mut right, &left)?;
            cells(&rows, &(columns.start..columns.start + half))
                .into_iter()
                .for_each(|cell| plain_m[cell + half] -= plain_m[cell]);
        }
        4 => {
            let sums = rows.clone().map(|row| {
                cells(&(row..row + 1), &columns)
                    .iter()
                    .map(|&cell| plain_m[cell])
                    .sum()
            });
            assert_equal(
                add::reduce_rows(m.view(rows, columns.clone())?)?.as_slice()?,
                &Vec::from_iter(sums),
            );
        }
        5 => {
            let half = range.len() / 2;
            let (mut first, second) = x
                .view_mut(range.start..range.start + 2 * half)?
                .split_at(half)?;
            subtract::update(&mut first, &second)?;
            (range.start..range.start + half)
                .for_each(|index| plain_x[index] -= plain_x[index + half]);
        }
        6 => {
            let total: f32 = plain_x[range.clone()].iter().sum();
            assert_eq!(add::reduce(x.view(range.clone())?)?, total);
            assert_eq!(
                add::scan(x.view(range)?)?
                    .as_slice()?
                    .last()
                    .copied()
                    .unwrap_or(0.0),
                total
            );
        }
        _ => {
            let choices = [
                Distribution::Single(a % m.context().devices().len()),
                Distribution::Block,
                Distribution::Copy,
            ];
            m.distribute(choices[b % 3].clone())
                .and(x.distribute(choices[c % 3].clone()))?;
        }
    }
    Ok(())
}

#[test]
fn any_sequence_of_views_matches_a_plain_vec() {
    let cases = if is_simulated() { 4 } else { 40 };
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Config::default()
    };
    // Few enough that the numbers stay exact in `f32`, whatever their grouping.
    let operations = prop::collection::vec(
        (0..8_u8, [0..9999_usize, 0..9999, 0..9999, 0..9999]),
        10..20,
    );
    let outcome = TestRunner::new(config).run(&operations, |operations| {
        let mut plain =
            [ROWS * COLUMNS, 3001].map(|len| Vec::from_iter((0..len).map(|n| (n % 5) as f32)));
        let (mut m, mut x) = (
            context().matrix(ROWS, COLUMNS, plain[0].clone())?,
            context().vector(plain[1].clone()),
        );
        for (operation, numbers) in operations {
            step(&mut m, &mut x, &mut plain, operation, numbers)?;
        }
        assert_equal(m.as_slice()?, &plain[0]);
        assert_equal(x.as_slice()?, &plain[1]);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn each_part_of_a_split_can_have_its_own_thread() -> Result<()> {
    let mut m = context().matrix(9, 4, vec![0.0; 36])?;
    let (left, right) = m.view_mut(.., ..)?.split_at_column(1)?;
    let (top, bottom) = right.split_at_row(8)?;
    std::thread::scope(|scope| {
        for (mut part, amount) in [left, top, bottom].into_iter().zip([1.0, 2.0, 3.0]) {
            scope
                .spawn(move || (0..10).for_each(|_| subtract::update(&mut part, -amount).unwrap()));
        }
    });
    assert_eq!(
        m.as_slice()?[28..],
        [10.0, 20.0, 20.0, 20.0, 10.0, 30.0, 30.0, 30.0]
    );
    Ok(())
}

#[skeleton(map)]
fn last(_index: usize, values: &[f32]) -> Option<f32> {
    values.last().copied()
}

#[test]
fn a_view_is_a_slice_argument() -> Result<()> {
    let (ctx, x) = (context(), context().vector(vec![1.0, 2.0, 3.0]));
    assert_eq!(
        last::map(ctx.indices(1), x.view(1..2)?).to_vec()?,
        [Some(2.0)]
    );
    assert_eq!(last::map(ctx.indices(1), x.view(3..)?).to_vec()?, [None]);
    Ok(())
}

#[test]
fn bad_shapes_and_ranges_are_named() -> Result<()> {
    let ctx = context();
    let (m, x) = (ctx.matrix(2, 3, vec![0.0; 6])?, ctx.vector(vec![0.0; 6]));
    let errors = [
        (
            ctx.matrix(2, 3, vec![0.0; 5]).err(),
            "2 × 3 cannot be made of 5",
        ),
        (ctx.indices_2d(usize::MAX, 2).eval().err(), "more than 2^64"),
        (add::zip(&m, &m.transpose()?).eval().err(), "3 × 2 elements"),
        (add::zip(&m, &x).eval().err(), "has 6 elements"),
        (m.view(..3, ..).err(), "0..3 does not lie within 2 rows"),
        (m.get(0, 3).err(), "no element [0, 3] among 2 × 3"),
        (x.view(..=usize::MAX).err(), "within 6 elements"),
    ];
    for (error, text) in errors {
        assert!(
            error
                .as_ref()
                .is_some_and(|error| error.to_string().contains(text)),
            "{error:?}"
        );
    }
    Ok(())
}
