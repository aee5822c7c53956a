//! Times skel beside its peers. Each file under `benches/` holds some jobs; a job is a [`Contest`],
//! which gives a [`Row`] for each of our devices; and the program `report` makes a table of those.

mod bench;
mod contest;
pub mod foreign;
mod limit;
mod row;
mod turn;

pub use bench::Bench;
pub use contest::Contest;
pub use limit::Limit;
pub use row::{Row, Target};
pub use turn::{Turn, time};

/// The CPU, and OpenCL where it is compiled in.
pub fn contexts() -> Vec<(&'static str, skel::Context)> {
    let names = ["cpu"].into_iter().chain(cfg!(feature = "opencl").then_some("opencl"));
    names.map(|name| (name, open(name))).collect()
}

/// One device, since its peers get no more.
pub fn open(name: &str) -> skel::Context {
    let all = skel::Context::select(name).unwrap_or_else(|error| panic!("{error}"));
    skel::Context::select(&all.devices()[0].label).expect("it has just been opened")
}

/// The same numbers in every run.
pub fn random_bits(seed: u64, len: usize) -> impl Iterator<Item = u64> {
    let mut rng = skel::random::Rng::new(seed, 0);
    (0..len).map(move |_| rng.bits())
}

/// Whole numbers from -7 to 7. Their sums stay small, and so are exact in any order.
pub fn small_numbers<T: From<i8>>(seed: u64, len: usize) -> Vec<T> {
    random_bits(seed, len).map(|bits| T::from((bits % 15) as i8 - 7)).collect()
}

/// Makes the `main` of a file, from its jobs.
#[macro_export]
macro_rules! jobs {
    ($($job:ident),*) => {
        fn main() {
            $crate::Bench::run(&[$((stringify!($job), $job)),*]);
        }
    };
}
