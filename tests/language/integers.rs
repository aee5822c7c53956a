use skel::prelude::*;

macro_rules! integers {
    ($($ty:ident, |$a:ident, $b:ident| $own:ty = $extra:expr;)*) => {$(
        #[test]
        fn $ty() {
            type N = core::primitive::$ty;
            type Flagged = [(N, bool); 7];
            type Casts = (i8, u8, i16, u32, i64, u64, f32, f64);

            #[skeleton(map)]
            fn all(($a, $b): (N, N)) -> ([N; 27], [Option<N>; 13], Flagged, [u32; 8], [bool; 7], Casts, $own) {
                let (a, b, count) = ($a, $b, $b as u32);
                let divisor = if b == 0 || a.checked_div(b).is_none() { 3 } else { b };
                let mut c = a;
                c += b; c *= a; c -= 3; c ^= b; c |= 4; c &= !a; c <<= b; c >>= 1_u8; c /= 3; c %= 100;
                (
                    [
                        a + b, a - b, a * b, a / divisor, a % divisor, a << b, a >> b, !a ^ b & a | 1, c,
                        a.min(b), a.max(b), a.clamp(3, 90), a.div_euclid(divisor), a.rem_euclid(divisor),
                        a.wrapping_div(b | 1), a.wrapping_rem_euclid(b | 1), a.wrapping_neg(), a.pow(count % 70),
                        a.saturating_add(b), a.saturating_sub(b), a.saturating_mul(b), a.saturating_div(b | 1),
                        a.saturating_pow(count % 70), a.rotate_left(count), a.rotate_right(count),
                        a.swap_bytes() ^ b.reverse_bits(), a.max(0).isqrt(),
                    ],
                    [
                        a.checked_add(b), a.checked_sub(b), a.checked_mul(b), a.checked_div(b), a.checked_rem(b),
                        a.checked_neg(), a.checked_shl(count), a.checked_shr(count), a.checked_pow(count % 70),
                        a.checked_div_euclid(b), a.checked_rem_euclid(b), Some(a.wrapping_shl(count)), Some(a.abs_diff(b) as N),
                    ],
                    [
                        a.overflowing_add(b), a.overflowing_sub(b), a.overflowing_mul(b), a.overflowing_neg(),
                        a.overflowing_shl(count), a.overflowing_shr(count), a.overflowing_pow(count % 70),
                    ],
                    [
                        a.count_ones(), a.count_zeros(), a.leading_zeros(), a.trailing_zeros(), a.leading_ones(),
                        a.trailing_ones(), a.max(1).ilog2(), a.max(1).ilog10(),
                    ],
                    [a == b, a != b, a < b, a <= b, a > b, a >= b, a.cmp(&b) == core::cmp::Ordering::Less],
                    (a as _, a as _, a as _, a as _, a as _, a as _, a as _, a as _),
                    $extra,
                )
            }

            let edges = [0, 1, 2, 7, 64, N::MAX.isqrt() + 1, N::MAX / 2, N::MAX - 1, N::MAX, N::MIN, N::MIN + 1, !0, !6];
            agrees!(all, crate::pairs(&edges[..if crate::harness::is_simulated() { 12 } else { 13 }]));
        }
    )*};
}

macro_rules! signed {
    ($($ty:ident)*) => {
        integers!($($ty, |a, b| ([N; 6], Option<N>, [bool; 3], u64) = (
            [-a, a.abs(), a.signum(), a.wrapping_abs(), a.saturating_abs(), a.saturating_neg()],
            a.checked_abs(),
            [a.is_positive(), a.is_negative(), a.overflowing_abs().1],
            a.unsigned_abs() as u64 ^ b.cast_unsigned() as u64 * 3,
        );)*);
    };
}

macro_rules! unsigned {
    ($($ty:ident)*) => {
        integers!($($ty, |a, b| ([N; 5], Option<N>, [bool; 2]) = (
            [
                a.div_ceil(b | 1), a.next_multiple_of(b | 1), (a / 2).next_power_of_two(),
                a.wrapping_add_signed(b.cast_signed()), a.saturating_add_signed(b.cast_signed()),
            ],
            a.checked_add_signed(b.cast_signed()),
            [a.is_power_of_two(), a.is_multiple_of(b)],
        );)*);
    };
}

signed!(i8 i16 i32 i64 isize);
unsigned!(u8 u16 u32 u64 usize);

#[test]
fn literals_take_the_types_that_rustc_infers() {
    #[skeleton(map)]
    fn literals(n: u64) -> (u64, u64, i64, f32, f64, u8, i8, i64, bool) {
        let mut step = 1 << 40;
        while step > n {
            step /= 2;
        }
        let small = 200;
        let wrapped: u8 = small + n as u8;
        let inferred = 0.1 + 0.2;
        let single: f32 = inferred;
        let default = 2_000_000_000 + n as i32;
        (
            step,
            3_000_000_000 as u64 + {
                step += 1;
                4_000_000_000
            } as u64,
            -9_223_372_036_854_775_808,
            single,
            0.1 + 0.2,
            wrapped + b'a' + !0x0f as u8,
            -128,
            default as i64,
            (true as u8 + 1) > 1,
        )
    }
    agrees!(literals, [0, 1, 100, 1 << 30, u64::MAX]);
}

#[test]
fn generic_integers() {
    #[skeleton(map)]
    fn mix<T: Integer>((a, b): (T, T)) -> (T, Option<T>, f32, u32) {
        let mut c = a.max(b).wrapping_mul(T::from_i64(37)) ^ T::MAX >> 1;
        c -= T::ONE;
        (
            c.rem_euclid(T::from_usize(11)),
            a.checked_add(b),
            c.to_f32(),
            T::BITS - c.leading_zeros(),
        )
    }
    agrees!(mix, crate::pairs(&[0_i8, -128, 127, 5]));
    agrees!(mix, crate::pairs(&[0_u64, u64::MAX, 5]));
}
