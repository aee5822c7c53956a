//! However a float's `sin` is called, it is skel's; and a user's own `sin` stays the user's.

use skel::math;
use skel::prelude::*;

/// Enough that the platform's functions differ from skel's on some.
fn inputs() -> impl Iterator<Item = f32> {
    (1..if crate::harness::is_simulated() {
        40
    } else {
        400
    })
        .map(|n| 0.037 * n as f32)
}

#[derive(Clone, Copy, Debug, Element)]
#[repr(C, packed)]
struct Packed<T: Copy>(u8, T);

#[test]
fn each_way_to_call_a_float_method_is_portable() {
    type Single = f32;
    const ANGLE: f32 = 0.481;

    #[device]
    fn generic<T: Real>(x: T) -> [T; 4] {
        [x.sin(), (&x).sin(), T::sin(x), <T as Real>::sin(x)]
    }

    #[skeleton(map)]
    fn sines(x: f32) -> ([f32; 17], [f32; 4], f32) {
        let (mut copy, packed, array, mut index) = (x, Packed(1, x), [x, 0.0], 0);
        let (shared, unique, undecided) = (&&x, &mut copy, 0.481);
        assert!(x.sin() == math::sin(x));
        assert_eq!(x.sin(), math::sin(x));
        let all = [
            x.sin(),
            (x + 0.0).sin(),
            x.abs().sin_cos().0,
            shared.sin(),
            (**shared).sin(),
            unique.sin(),
            (&mut x.abs()).sin(),
            packed.1.sin(),
            array[{
                index += 1;
                index - 1
            }]
            .sin(),
            array.map(|x| x.sin())[0],
            array[..1].iter().map(|x| x.sin()).sum(),
            f32::sin(x),
            <f32>::sin(x),
            Single::sin(x),
            <f32 as Real>::sin(x),
            if matches!(x.sin(), y if y == math::sin(x) && y == x.sin()) {
                x.sin()
            } else {
                9.0
            },
            x.sin() * index as f32,
        ];
        (all, generic(x), undecided.sin() - ANGLE.sin())
    }

    assert!(
        inputs().any(|x| x.sin() != math::sin(x)),
        "these inputs show nothing"
    );
    for x in inputs() {
        assert_eq!(sines(x), ([math::sin(x); 17], [math::sin(x); 4], 0.0));
    }
    agrees!(sines, inputs());
}

#[test]
fn a_receiver_is_read_before_the_argument() {
    #[skeleton(map)]
    fn angles(mut x: f32) -> [f32; 3] {
        [
            x.atan2({
                x += 1.0;
                x
            }),
            x.atan2([x, 1.0].iter().map(|y| y * 2.0).sum()),
            f32::atan2(x, x.hypot(x.powi(3))),
        ]
    }
    assert_eq!(
        angles(1.0)[..2],
        [math::atan2(1.0, 2.0), math::atan2(2.0, 6.0)]
    );
    agrees!(angles, inputs());
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Element)]
struct Own(f32);

#[device]
impl Own {
    fn sin(self) -> f32 {
        self.0 + 1.0
    }
    fn cos(&self) -> &f32 {
        &self.0
    }
    fn exp(&mut self) {
        self.0 *= 2.0;
    }
    fn powf(self, other: Option<Own>) -> f32 {
        other.map_or(self.0, |other| other.0)
    }
    fn hypot(self, change: impl Fn(f32) -> f32) -> f32 {
        change(self.0)
    }
    fn log(self) -> f32 {
        -self.0
    }
    fn tan(x: f32) -> f32 {
        x + 5.0
    }
    fn ln<U: Element>(x: U) -> U {
        x
    }
    const fn cbrt(self) -> f32 {
        self.0
    }
}

#[test]
fn a_users_method_of_the_same_name_runs() {
    #[skeleton(map)]
    fn own(x: f32) -> [f32; 12] {
        const ROOT: f32 = Own(3.0).cbrt();
        let (mut own, mut pair, packed) = (Own(x), (Own(x), [Own(x)]), Packed(1, Own(x)));
        own.exp();
        pair.0.exp();
        pair.1[0].exp();
        (&mut pair.0).exp();
        let borrowed = own.cos();
        [
            own.sin(),
            *borrowed + *Own(x).cos(),
            pair.0.0 + pair.1[0].0,
            packed.1.sin(),
            own.powf(None),
            own.powf(Some(Default::default())),
            own.hypot(|y| y.max(9.0)),
            own.log(),
            Own::sin(own),
            Own::tan(x),
            Own::ln(own).0,
            ROOT + const { Own(4.0).cbrt() },
        ]
    }
    assert_eq!(
        own(1.0),
        [3.0, 3.0, 6.0, 2.0, 2.0, 0.0, 9.0, -2.0, 3.0, 6.0, 2.0, 7.0]
    );
    agrees!(own, [1.0, 2.5]);
}

#[test]
fn a_users_trait_runs_wherever_rust_prefers_it() {
    #[device]
    trait Marked {
        fn tanh(&self) -> i32;
        fn asinh(self) -> i32;
        fn ln(&mut self);
    }

    #[device]
    impl Marked for f32 {
        fn tanh(&self) -> i32 {
            1
        }
        fn asinh(self) -> i32 {
            2
        }
        fn ln(&mut self) {
            *self = 3.0;
        }
    }

    #[device]
    fn without_copy<M: Marked>(mut pair: (M, M)) -> (M, i32) {
        pair.0.ln();
        (pair.0, pair.1.tanh() + M::tanh(&pair.1) + pair.1.asinh())
    }

    #[device]
    fn also_real<T: Real + Marked>(x: T) -> i32 {
        x.asinh() + T::asinh(x)
    }

    #[skeleton(map)]
    fn marks(x: f32) -> ((f32, i32), [i32; 4]) {
        let shared = &x;
        (
            without_copy((x, x)),
            [
                also_real(x),
                shared.tanh(),
                (&x).tanh(),
                <f32 as Marked>::asinh(x),
            ],
        )
    }
    assert_eq!(marks(0.5), ((3.0, 4), [4, 1, 1, 2]));
    agrees!(marks, [0.5]);
}

#[test]
#[should_panic = "assertion failed: x.sin() > 2.0"]
fn an_assertion_quotes_what_the_user_wrote() {
    #[device]
    fn check(x: f32) {
        assert!(x.sin() > 2.0);
    }
    check(1.0);
}
