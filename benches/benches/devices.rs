//! What a second device gains.

use skel::prelude::*;
use skel_benches::{Bench, Contest, Turn};

/// Enough that a call takes far longer than waking a thread.
const STEPS: u32 = 10_000;

#[skeleton(map)]
fn wander(mut x: f32, steps: u32) -> f32 {
    for _ in 0..steps {
        x = skel::math::cos(x) + 0.5;
    }
    x
}

/// With one thread in the pool, each device works on the thread that drives it.
fn two_devices(bench: &mut Bench) {
    let on = |devices| {
        let (x, expected) =
            (Context::select(devices).unwrap().vector(vec![0.3_f32; 4000]), wander(0.3, STEPS));
        move |turn: &mut Turn| {
            turn.run(
                || wander::map(&x, STEPS).eval().unwrap(),
                |found| found.as_slice().unwrap() == [expected; 4000],
            );
        }
    };
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .expect("nothing has used the pool");
    let mut contest = Contest::new("Two one-thread devices", "4,000");
    contest.peer("one device", on("cpu"));
    contest.ours("cpu", on("cpu,cpu"));
    contest.target(&["cpu"], 1.7, "one device");
    contest.run(bench);
}

skel_benches::jobs!(two_devices);
