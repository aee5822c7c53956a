//! The χ² of radial velocities, on the workload of Ford (2009).

#[path = "../../algorithms/tests/workload/mod.rs"]
mod workload;

use std::cell::OnceCell;

use rayon::prelude::*;
use skel_algorithms::orbit::{Instrument, Observations};
use skel_benches::{Bench, Contest};

const MODELS: usize = 122_880;

fn chi2(bench: &mut Bench) {
    let (models, seen) =
        (Vec::from_iter((0..MODELS as u64).map(workload::planets)), workload::observations());
    let with_rayon =
        || models.par_iter().map(|planets| workload::chi2(planets, &seen)).collect::<Vec<_>>();
    // The peer takes seconds, so its own first go provides these.
    let (expected, mut contest) =
        (&OnceCell::new(), Contest::new("χ² of 4 planets, mixed", "122,880"));
    contest.peer("rayon", |turn| turn.run(with_rayon, |found| expected.set(found).is_ok()));
    for (device, ctx) in bench.contexts() {
        let observations = Observations::<f64, f32>::new(&ctx, &seen).unwrap();
        let planets = ctx.matrix(MODELS, 4, models.concat()).unwrap();
        let instruments = ctx
            .matrix(MODELS, 1, vec![Instrument { offset: 0.0, jitter: workload::JITTER }; MODELS])
            .unwrap();
        contest.ours(device, move |turn| {
            let found = turn.time(|| observations.misfits(&ctx, &planets, &instruments).unwrap());
            turn.check(|| {
                let mut both = found.as_slice().unwrap().iter().zip(expected.get().unwrap());
                both.all(|(found, exact)| (found.ok().unwrap().chi2 / exact - 1.0).abs() < 1e-5)
            });
        });
    }
    contest.target(&["cpu"], 8.0, "rayon");
    contest.run(bench);
}

skel_benches::jobs!(chi2);
