use skel::Error;
use skel::prelude::*;

use crate::harness::context;

const FIRST_LINE: u32 = line!() + 6;
#[rustfmt::skip]
#[skeleton(map)]
fn fail(case: usize, zero: i32) -> i32 {
    let (list, stray) = ([1, 2, 3], 4 + zero as usize);
    match case {
        0 => list[stray],
        1 => list[1..stray][0],
        2 => list[stray - 2..1].len() as i32,
        3 => 1 / zero,
        4 => (i32::MIN + zero) % (zero - 1),
        5 => zero.checked_div(zero).unwrap(),
        6 => zero.checked_div(zero).expect("100% \"quoted\" {text} */"),
        7 => panic!("on purpose"),
        8 => unreachable!(),
        9 => { assert!(zero > 0); 0 }
        10 => { assert_eq!(zero, 1, "not one"); 0 }
        11 => { assert_ne!(zero, 0); 0 }
        12 => list.split_at(stray).0[0],
        13 => 5_i32.rem_euclid(zero),
        14 => { debug_assert!(zero > 0); 1 / zero }
        _ => 42,
    }
}

#[test]
fn each_panic_is_an_error_with_its_line() -> skel::Result<()> {
    let run = |case| fail::map(&context().vector(vec![99, case, 99]), 0).to_vec();
    for case in 0..15 {
        let Err(Error::Fault {
            function,
            location: Some((file, line)),
            message,
            ..
        }) = run(case)
        else {
            panic!("case {case} gave {:?}", run(case));
        };
        assert_eq!(
            (function.as_str(), file.as_str(), line),
            ("fail", file!(), FIRST_LINE + case as u32)
        );
        let expected = [
            (6, "100% \"quoted\" {text} */"),
            (7, "on purpose"),
            (9, "zero > 0"),
            (10, "not one"),
        ];
        assert!(
            expected
                .iter()
                .all(|(which, text)| *which != case || message.contains(text)),
            "{message}"
        );
    }
    assert_eq!(run(15)?, [42; 3]);
    Ok(())
}

#[device]
fn is_even(n: usize) -> bool {
    n == 0 || is_odd(n - 1)
}

#[skeleton(map)]
fn is_odd(n: usize) -> bool {
    n != 0 && is_even(n - 1)
}

#[test]
fn mutual_recursion_is_an_error_that_names_the_cycle() {
    let message = is_odd::map(context().indices(3))
        .to_vec()
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("is_odd -> is_even") && message.contains("is_even -> is_odd"),
        "{message}"
    );
}

#[derive(Clone, Copy, Element)]
enum Loose {
    A,
    B,
}

impl PartialEq for Loose {
    fn eq(&self, _: &Loose) -> bool {
        true
    }
}

#[test]
fn an_enum_with_its_own_equality_is_not_compared_as_a_number() {
    #[skeleton(map)]
    fn is_a(x: Loose) -> bool {
        x == Loose::A
    }
    let message = is_a::map(&context().vector(vec![Loose::B]))
        .to_vec()
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("`is_a`") && message.contains("comparisons of its own"),
        "{message}"
    );
}
