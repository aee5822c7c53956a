use std::marker::PhantomData;

use skel::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Element)]
enum Sign {
    Minus = -1,
    Zero,
    Huge = 300,
}

#[derive(Clone, Copy, Debug, Element)]
#[repr(u64)]
enum Wide {
    Top = u64::MAX,
    Bottom = 0,
}

#[derive(Clone, Copy, Debug, Element)]
enum Only {
    One,
}

#[derive(Clone, Copy, Debug, Default, Element)]
struct Padded {
    a: u8,
    b: f64,
    c: bool,
    d: u16,
}

#[derive(Clone, Copy, Debug, Element)]
#[repr(C)]
struct InOrder(u8, u32, u8);

#[derive(Clone, Copy, Debug, Element)]
#[repr(align(64))]
struct Aligned {
    value: [f32; 3],
}

#[derive(Clone, Copy, Debug, Element)]
#[repr(C, packed)]
struct Packed {
    flag: u8,
    value: u64,
}

#[derive(Clone, Copy, Debug, Element)]
struct Nothing;

#[device]
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Element)]
struct Pair<A, B = A>(A, B);

#[derive(Clone, Copy, Debug, Element)]
struct Nested<T: Real, const N: usize> {
    rows: [[T; 2]; N],
    inner: Option<Pair<Sign, Option<bool>>>,
    tag: PhantomData<T>,
    none: [u32; 0],
}

type Plain = (Padded, InOrder, Sign, Wide, (u8, (i64, i16), f32));

#[test]
fn layouts_that_a_device_shares() {
    #[skeleton(map)]
    fn touch((mut padded, InOrder(x, y, z), sign, wide, (p, (q, r), s)): Plain) -> Plain {
        padded.b += f64::from(padded.a) + sign as i32 as f64 + (wide as u64 >> 60) as f64;
        let sign = if sign > Sign::Minus && sign != Sign::Huge {
            Sign::Huge
        } else {
            Sign::Minus
        };
        (
            Padded {
                c: !padded.c,
                d: y as u16,
                ..padded
            },
            InOrder(z, y + 1, x),
            sign,
            Wide::Top,
            (p + 1, (r.into(), q as i16), -s),
        )
    }
    let input = |n: u8| -> Plain {
        let sign = [Sign::Minus, Sign::Zero, Sign::Huge][usize::from(n % 3)];
        let wide = if n < 9 { Wide::Top } else { Wide::Bottom };
        (
            Padded {
                a: n,
                b: 0.5,
                c: n % 2 == 0,
                d: 9,
            },
            InOrder(n, 70_000, 3),
            sign,
            wide,
            (n, (-5, 6), 1.5),
        )
    };
    agrees!(touch, (0..=255).map(input));
}

#[test]
fn layouts_that_are_converted_on_the_way() {
    type Odd = (Aligned, Packed, Nothing, Only, (), Nested<f32, 2>);

    #[skeleton(map)]
    fn touch((aligned, packed, _, only, unit, mut nested): Odd) -> Odd {
        nested.rows[1][0] = aligned.value[2] + nested.none.len() as f32;
        nested.inner = match nested.inner {
            None => Some(Pair(Sign::Zero, None)),
            Some(Pair(sign, None)) => Some(Pair(sign, Some(packed.flag > 1))),
            Some(_) => None,
        };
        let packed = Packed {
            flag: size_of::<Aligned>() as u8,
            value: packed.value + only as u64 + 1,
        };
        (
            Aligned {
                value: [nested.rows[0][1]; 3],
            },
            packed,
            Nothing,
            Only::One,
            unit,
            nested,
        )
    }
    let inners = [
        None,
        Some(Pair(Sign::Huge, None)),
        Some(Pair(Sign::Minus, Some(false))),
    ];
    let input = |n: u8| -> Odd {
        let nested = Nested {
            rows: [[1.0, 2.0], [3.0, 4.0]],
            inner: inners[usize::from(n % 3)],
            tag: PhantomData,
            none: [],
        };
        (
            Aligned {
                value: [0.0, 1.0, n.into()],
            },
            Packed {
                flag: n,
                value: 1 << 50,
            },
            Nothing,
            Only::One,
            (),
            nested,
        )
    };
    agrees!(touch, (0..200).map(input));
}

#[test]
fn any_element_is_an_argument_and_can_be_combined() -> skel::Result<()> {
    #[skeleton(reduce, scan, identity = None)]
    fn last_within(
        a: Option<Padded>,
        b: Option<Padded>,
        limit: Aligned,
        table: [u8; 1024],
    ) -> Option<Padded> {
        b.filter(|b| f32::from(table[usize::from(b.a)]) < limit.value[1])
            .or(a)
    }
    let (limit, table) = (
        Aligned {
            value: [0.0, 9.0, 0.0],
        },
        std::array::from_fn(|i| i as u8),
    );
    let values: Vec<_> = (0..20)
        .map(|a| {
            (a % 3 > 0).then_some(Padded {
                a,
                ..Padded::default()
            })
        })
        .collect();
    let x = crate::harness::context().vector(values);
    assert_eq!(last_within::reduce(&x, limit, table)?.unwrap().a, 8);
    assert_eq!(
        last_within::scan(&x, limit, table)?.as_slice()?[6]
            .unwrap()
            .a,
        5
    );
    Ok(())
}

#[test]
fn a_kilobyte_in_map_zip_and_update() -> skel::Result<()> {
    type Block = [[u64; 16]; 8];
    #[skeleton(zip)]
    fn blend(mut a: Block, b: Block) -> Block {
        a[7][15] += b[3][2];
        a
    }
    #[skeleton(update)]
    fn flip(a: &mut Block, b: &Block) {
        a.reverse();
        a[0][0] = b[7][15];
    }
    let ctx = crate::harness::context();
    let block = |n: u64| -> Block { std::array::from_fn(|i| [n * 10 + i as u64; 16]) };
    let (x, mut y) = (
        ctx.vector((0..5).map(block).collect()),
        ctx.vector(vec![block(9); 5]),
    );
    flip::update(&mut y, blend::zip(&x, &x))?;
    assert_eq!(
        (y.as_slice()?[4][0][0], y.as_slice()?[4][1][1]),
        (47 + 43, 96)
    );
    Ok(())
}

#[test]
fn a_large_argument_is_a_copy() {
    #[device]
    fn overwrite(old: [u32; 200], new: &mut [u32; 200]) -> u32 {
        new[7] = 0;
        old[7]
    }
    #[skeleton(map)]
    fn run(n: u32) -> (u32, u32) {
        let mut values = [n; 200];
        (overwrite(values, &mut values), values[7])
    }
    agrees!(run, 1..3);
}

const SQUARES: [u32; 100] = {
    let (mut table, mut n) = ([0; 100], 0);
    while n < 100 {
        table[n] = (n * n) as u32;
        n += 1;
    }
    table
};
const RAGGED: &[&[f32]] = &[&[1.0], &[], &[2.0, f32::NAN, f32::NEG_INFINITY]];
const ORIGIN: Pair<Option<Sign>, (f64, bool)> = Pair(Some(Sign::Minus), (-0.0, true));

#[test]
fn constants_and_tables() {
    #[skeleton(map)]
    fn look_up<const N: usize>(
        n: usize,
    ) -> (
        u32,
        Option<f32>,
        Pair<Option<Sign>, (f64, bool)>,
        [u8; N],
        u32,
        Padded,
    ) {
        const LOCAL: [u32; 3] = [7, 8, 9];
        let mut copy = SQUARES;
        copy[n] += 1;
        let row = RAGGED[n % 3];
        let sum =
            copy[n] + SQUARES[n] + SQUARES[2..5].len() as u32 + LOCAL[n % 3] + const { 6 * 7 };
        (
            sum,
            row.last().copied(),
            ORIGIN,
            [N as u8 + n as u8; N],
            [3; 40][n],
            Padded {
                a: 1,
                ..Default::default()
            },
        )
    }
    agrees!(look_up::<12>, 0..9);
}

#[test]
fn compound_values_compare_member_by_member() {
    type Value = (Pair<f32, Option<u8>>, [i8; 2]);
    #[skeleton(map)]
    fn compare((a, b): (Value, Value)) -> [bool; 9] {
        let (x, y) = (a.0, b.0);
        [
            a == b,
            x != y,
            x < y,
            x <= y,
            x > y,
            x >= y,
            x.1 < y.1,
            a.1[..1] == b.1[..],
            (x.0, a.1[0]) <= (y.0, b.1[0]),
        ]
    }
    let pairs = [
        Pair(0.0, None),
        Pair(0.0, Some(0)),
        Pair(-0.0, Some(2)),
        Pair(f32::NAN, None),
        Pair(1.0, None),
    ];
    agrees!(
        compare,
        crate::pairs(&pairs.map(|pair| [(pair, [1, 2]), (pair, [0, 2])]).concat())
    );
}
