//! The χ² of radial velocities, on the workload of Ford (2009).

#[path = "../../algorithms/tests/workload/mod.rs"]
mod workload;

use criterion::{Criterion, criterion_group, criterion_main};
use rayon::prelude::*;
use skel_algorithms::orbit::{Instrument, Observations};
use skel_benches::{Contest, contexts};

const MODELS: usize = 122_880;

fn chi2(criterion: &mut Criterion) {
    let (models, seen) =
        (Vec::from_iter((0..MODELS as u64).map(workload::planets)), workload::observations());
    let with_rayon =
        || models.par_iter().map(|planets| workload::chi2(planets, &seen)).collect::<Vec<_>>();
    let expected = with_rayon();
    let mut contest = Contest::new("chi2").with_rounds(3);
    contest.enter("rayon", with_rayon);
    for (name, ctx) in contexts() {
        let observations = Observations::<f64, f32>::new(&ctx, &seen).unwrap();
        let planets = ctx.matrix(MODELS, 4, models.concat()).unwrap();
        let instruments = ctx
            .matrix(MODELS, 1, vec![Instrument { offset: 0.0, jitter: workload::JITTER }; MODELS])
            .unwrap();
        let mixed = move || observations.misfits(&ctx, &planets, &instruments).unwrap();
        let errors = mixed()
            .into_vec()
            .unwrap()
            .into_iter()
            .zip(&expected)
            .map(|(found, exact)| (found.ok().unwrap().chi2 / exact - 1.0).abs());
        let worst = errors.fold(0.0, f64::max);
        println!("chi2/{name}: the worst relative error is {worst:.1e}");
        assert!(worst < 1.2e-4);
        contest.enter(name, mixed);
    }
    contest.run(criterion, &["rayon"]);
}

criterion_group!(benches, chi2);
criterion_main!(benches);
