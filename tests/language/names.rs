use skel::prelude::*;

#[derive(Clone, Copy, Debug, Element)]
struct Item {
    kernel: u32,
    global: u32,
    r#type: u32,
    χ: u32,
    chi: u32,
    _int: u32,
    int: u32,
}

#[device]
fn main(local: u32, NULL: u32) -> u32 {
    local - NULL
}

#[device]
fn Δ(größe: u32) -> u32 {
    größe + 1
}

#[test]
fn any_identifier_works() {
    #[skeleton(map)]
    fn item(threadIdx: u32) -> Item {
        let (kernel, half, int, r#type, __global__, fault) = (threadIdx, 2, 3, 4, 5, 6);
        let (χ, chi, 数, M_PI, t, t_, _0) = (kernel * half, 7, 8, 9, 10, 11, 12);
        let (u32, slot0, type0, r#fn) = (13, 14, 15, 16);
        Item {
            kernel,
            global: main(int, __global__),
            r#type,
            χ,
            chi: Δ(chi * 数),
            _int: M_PI * fault + t * t_ + _0,
            int: u32 + slot0 * type0 + r#fn,
        }
    }
    agrees!(item, 0..3);
}

#[test]
fn shadowing_and_parameters() {
    #[skeleton(map)]
    fn shadow(mut i: u64) -> (f32, u64, u64) {
        #[device]
        fn bump(mut i: u64) -> u64 {
            i += 1;
            i
        }
        let x = i;
        let x = x + 1;
        for x in 0..x {
            let x = x as f32;
            let x = x * 2.0;
            i += x as u64;
        }
        let x = x as f32;
        let later;
        if x > 2.0 {
            later = bump(i)
        } else {
            later = 0
        }
        (x, i, later)
    }
    agrees!(shadow, 0..5);
}

#[derive(Clone, Copy, Debug, PartialEq, Element)]
enum Turn {
    Left,
    Right,
}
const LIMIT: u8 = 3;

#[test]
fn a_capital_in_a_pattern_is_a_constant_only_if_there_is_one() {
    #[skeleton(map)]
    fn classify((n, turn): (u8, Turn)) -> u8 {
        use Turn::*;
        const LOW: u8 = 1;
        let P = match (n, turn) {
            (LIMIT, Left) => LIMIT + 10,
            (LOW | LIMIT, _) => {
                if let LOW = n {
                    20
                } else {
                    30
                }
            }
            (E, Right) => E * 2,
            (_, Left) => 0,
        };
        match Some(P + 1) {
            Some(P) if P > 1 => P,
            _ => 99,
        }
    }
    agrees!(
        classify,
        (0..6).flat_map(|n| [(n, Turn::Left), (n, Turn::Right)])
    );
}
