//! The examples on particle physics, beside plain versions that give each event to one rayon task.

#[path = "../../algorithms/tests/plain/mod.rs"]
mod plain;

use criterion::{Criterion, criterion_group, criterion_main};
use plain::{photons, roads, velo};
use rayon::prelude::*;
use skel::{Element, Ragged};
use skel_benches::{Contest, contexts};

fn compare<I: Element, O: Element + PartialEq>(
    criterion: &mut Criterion,
    name: &'static str,
    events: &[Vec<I>],
    peer: impl Fn() -> Vec<Vec<O>>,
    ours: impl Fn(&Ragged<I>) -> skel::Result<Ragged<O>>,
) {
    let (expected, ours) = (peer().concat(), &ours);
    let mut contest = Contest::new(name).with_rounds(5);
    contest.enter("rayon", peer);
    for (name, ctx) in contexts() {
        let events = ctx.ragged_from(events);
        assert!(ours(&events).unwrap().values().as_slice().unwrap() == expected);
        contest.enter(name, move || ours(&events).unwrap());
    }
    contest.run(criterion, &["rayon"]);
}

fn photon_pairs(criterion: &mut Criterion) {
    use photons::plain::{pairs, pairs_from};
    use photons::search::search;
    use photons::simulate::{WINDOW, event, small_events};
    let huge = [event(0, 22_500)];
    let add_row = |mut found, first| {
        pairs_from(&huge[0], 0, first, WINDOW, &mut found);
        found
    };
    let by_rows = || (0..huge[0].len()).into_par_iter().fold(Vec::new, add_row).collect();
    compare(criterion, "pairs of one event", &huge, by_rows, |events| search(events, WINDOW));
    let small = small_events(1_000_000);
    let starts = skel::Context::new().unwrap().ragged_from(&small).offsets().to_vec().unwrap();
    let by_events = || {
        small.par_iter().zip(&starts).map(|(event, &start)| pairs(event, start, WINDOW)).collect()
    };
    compare(criterion, "pairs of small events", &small, by_events, |events| search(events, WINDOW));
}

fn track_fit(criterion: &mut Criterion) {
    let constants = roads::train::train();
    let events =
        Vec::from_iter((0..3000).map(|seed| {
            Vec::from_iter(roads::simulate::event(seed).into_iter().map(|road| road.0))
        }));
    let peer =
        || events.par_iter().map(|event| roads::plain::tracks(event, &constants, 4165)).collect();
    compare(criterion, "track_fit", &events, peer, |events| {
        roads::fit::fit_roads(events, &constants, 4165)
    });
}

fn velo(criterion: &mut Criterion) {
    let events = Vec::from_iter(
        (0..200).map(|seed| velo::simulate::event(seed, 1 + seed as usize % 13).0.hits),
    );
    let peer = || {
        events
            .par_iter()
            .map(|event| std::hint::black_box(velo::plain::reconstruct(event)).0)
            .collect()
    };
    compare(criterion, "velo", &events, peer, |events| {
        Ok(velo::reconstruct::reconstruct(events)?.0)
    });
}

criterion_group!(benches, photon_pairs, track_fit, velo);
criterion_main!(benches);
