//! Algorithmic skeletons: write an ordinary Rust function, and run it over data on CUDA GPUs,
//! OpenCL devices and CPU cores, with the same bits on each.
//!
//! ```
//! use skel::prelude::*;
//!
//! #[skeleton(zip)]
//! fn distance(x: f32, y: f32) -> f32 {
//!     (x - y).abs()
//! }
//!
//! let ctx = Context::new()?;
//! let (x, y) = (ctx.vector(vec![1.0, 2.0]), ctx.vector(vec![3.0, 7.0]));
//! assert_eq!(distance::zip(&x, &y).max()?, Some(5.0));
//! assert_eq!(skel::zip!(&x, &y, |x, y| x * y).sum()?, 17.0);
//! # skel::Result::Ok(())
//! ```
//!
//! Start at [`map!`], [`macro@skeleton`] and [`Context`].

#![forbid(unsafe_code)]

// Generated code names `::skel`, here as anywhere.
extern crate self as skel;

pub mod linalg;
pub mod math;
pub mod random;

#[doc(hidden)]
pub use skel_runtime::__private;
#[cfg(feature = "mpi")]
pub use skel_runtime::mpi;
pub use skel_runtime::{Argument, Context, Distribution, Element, Error, Expr, Integer};
pub use skel_runtime::{Bin, Boundary, Key, Lazy, Neighbourhood, Plain, Ragged};
pub use skel_runtime::{
    CpuPath, DeviceInfo, DevicePart, Matrix, Options, View, ViewMut, Volume, devices,
};
pub use skel_runtime::{Elimination, Field, SegmentArgument, SegmentTarget, Segmented};
pub use skel_runtime::{Real, Result, Scalar, Shape, SliceArgument, Stats, Target, Vector};
pub use skel_runtime::{TunedKernel, Tuning};

/// What [`Expr::source`] prints; see [the example](Expr::source).
///
pub use skel_runtime::Dialect;

/// What [`Context::raw_queue`] gives; see [the example](Context::raw_queue).
///
pub use skel_runtime::RawQueue;

/// What a vector lends, and what a context adopts; see [the example](Context::adopt).
///
pub use skel_runtime::RawBuffer;

/// Makes a function a skeleton. It stays a plain function, and gains a type of the same name whose
/// functions run it over data.
///
/// | Kind | Function | Call | Gives |
/// |---|---|---|---|
/// | `map` | `fn f(x: T, …) -> U` | `f::map(xs, …)` | a lazy [`Expr`] |
/// | `zip` | `fn f(x: A, y: B, …) -> U` | `f::zip(xs, ys, …)` | a lazy [`Expr`] |
/// | `update` | `fn f(x: &mut T, …)` | `f::update(&mut xs, …)` | `Result<()>` |
/// | `reduce` | `fn f(a: T, b: T, …) -> T` | `f::reduce(xs, …)` | `Result<T>` |
/// | `scan` | the same | `f::scan(xs, …)`, `f::scan_exclusive(xs, …)` | `Result<Vector<T>>` |
/// | `stencil` | `fn f(around: [T; W], …) -> U` | `f::stencil(xs, boundary, …)` | a lazy [`Expr`] |
/// | `all_pairs` | `fn f(x: A, y: B, …) -> U` | `f::all_pairs(xs, ys, …)` | a lazy matrix |
/// | `pairs` | `fn f(a: T, b: T, …) -> U` | `f::pairs(xs, …)` | a lazy [`Expr`] |
/// | `matrix_product` | `fn f(total: U, a: A, b: B, …) -> U` | `f::matrix_product(a, b, …)` | `Result<Matrix<U>>` |
/// | `filter` | `fn f(x: T, …) -> bool` | `f::filter(xs, …)`, `f::partition(xs, …)` | `Result<Vector<T>>` |
/// | `expand` | `fn f(x: T, k: usize, …) -> U` | `f::expand(xs, counts, …)` | lazy segments |
/// | `segments` | `fn f(xs: &[T], out: &mut [U], …) -> R` | `f::segments(&xs, &mut out, …)` | `Result<Vector<R>>` |
///
/// On a [`Matrix`], `reduce` also gives `f::reduce_rows` and `f::reduce_columns`, and `scan` gives
/// `f::scan_rows` and `f::scan_columns`. On a [`Ragged`] they give `f::reduce_segments` and
/// `f::scan_segments`. `f::reduce_by_key(xs, keys, …)` gives a total for each distinct key,
/// `f::reduce_runs` one for each run of equal keys, and `f::reduce_by_index(xs, indices, bins, …)` one
/// for each bin. An `update` may have further `&mut` parameters.
///
/// `reduce` and `scan` need an associative function and its `identity = …`. They keep the order of
/// its operands, unless it is declared `commutative`.
///
/// `#[skeleton(segments, interleaved)]` suits a function that goes through all of many short segments. A GPU
/// then works on a copy in which neighbouring threads read neighbouring memory. Such a call is never lazy.
///
/// A further parameter takes one value; in `map`, `zip` and `update` it also takes an [`Expr`],
/// with a value for each element. A `&[T]` parameter takes a `&Vector<T>`, and sees all of it.
///
/// ```
/// use skel::prelude::*;
///
/// #[skeleton(reduce, scan, identity = 0, commutative)]
/// fn add_modulo(a: u32, b: u32, modulus: u32) -> u32 {
///     (a + b) % modulus
/// }
///
/// let hours = Context::new()?.vector(vec![9, 5, 11]);
/// assert_eq!(add_modulo::scan(&hours, 12)?.to_vec()?, [9, 2, 1]);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::skeleton;

/// Lets device code call a function, the methods of an `impl` block, or those of a trait.
///
/// On a `macro_rules!`, it lets device code call the macro. Above a `#[derive]`, it brings the derived
/// comparisons. `#[device(remote)]` goes on an `impl` block for another crate's type, and says what a
/// device runs for those methods.
///
/// ```
/// use skel::prelude::*;
///
/// #[device]
/// fn cube(x: f32) -> f32 {
///     x * x * x
/// }
///
/// #[skeleton(map)]
/// fn sum_of_cubes(pair: (f32, f32)) -> f32 {
///     cube(pair.0) + cube(pair.1)
/// }
///
/// let pairs = Context::new()?.vector(vec![(1.0, 12.0), (9.0, 10.0)]);
/// assert_eq!(sum_of_cubes::map(&pairs).to_vec()?, [1729.0; 2]);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::device;

/// Implements [`trait@Element`] for a struct or an enum. One that is not `Copy`, or that holds references,
/// can then be used in device code, though no container can hold it.
///
/// `#[element(remote = Type)]` makes a struct the mirror of another crate's, and
/// `#[element(with = Mirror)]` goes on a field of that other type.
///
/// ```
/// #[derive(Clone, Copy, skel::Element)]
/// enum Charge {
///     Negative,
///     Positive,
/// }
///
/// let charges = skel::Context::new()?.vector(vec![Charge::Negative, Charge::Positive]);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::Element;

/// `map!(xs, |x| …)` applies a closure to each element, and gives a lazy [`Expr`].
///
/// The closure's body is device code, as that of a [`macro@skeleton`] is, and runs as fast. What it
/// captures becomes arguments: an element by value, a `Vector`, a `Matrix` or a view as a slice, and
/// a [`Scalar`] as its value.
///
/// ```
/// use skel::prelude::*;
///
/// let ctx = Context::new()?;
/// let (picks, prices, tax) = (ctx.vector(vec![1, 0]), ctx.vector(vec![10.0, 20.0]), 1.5);
/// assert_eq!(skel::map!(&picks, |pick| tax * prices[pick]).to_vec()?, [30.0, 15.0]);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::map;

/// `zip!(xs, ys, …, |x, y, …| …)` is as [`map!`], for two inputs or more.
///
/// ```
/// use skel::prelude::*;
///
/// let x = Context::new()?.vector(vec![3_u32, 4]);
/// assert_eq!(skel::zip!(&x, &x, |a, b| a.pow(b)).to_vec()?, [27, 256]);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::zip;

/// `update!(&mut xs, …, |x, …| …)` changes each element in place. Further inputs and targets may follow,
/// and the closure is as that of [`map!`].
///
/// ```
/// use skel::prelude::*;
///
/// let ctx = Context::new()?;
/// let (mut x, speed, dt) = (ctx.vector(vec![0.0_f32, 1.0]), ctx.vector(vec![2.0_f32, 4.0]), 0.5);
/// skel::update!(&mut x, &speed, |x, speed| *x += dt * speed)?;
/// assert_eq!(x.as_slice()?, [1.0, 3.0]);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::update;

/// `filter!(xs, |x| …)` gives the elements for which a closure holds, in order. The closure is as that of [`map!`].
///
/// ```
/// use skel::prelude::*;
///
/// let odd = skel::filter!(Context::new()?.indices(5), |n| n % 2 == 1)?;
/// assert_eq!(odd.as_slice()?, [1, 3]);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::filter;

/// `reduce!(xs, identity, |a, b| …)` combines all elements with an associative closure, which is as that of [`map!`].
///
/// ```
/// use skel::prelude::*;
///
/// let x = Context::new()?.vector(vec![0b110_u8, 0b011]);
/// assert_eq!(skel::reduce!(&x, 0, |a, b| a ^ b)?, 0b101);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::reduce;

/// `scan!(xs, identity, |a, b| …)` combines each element and those before it, as [`reduce!`] does.
///
/// ```
/// use skel::prelude::*;
///
/// let x = Context::new()?.vector(vec![2_u32, 5, 3]);
/// assert_eq!(skel::scan!(&x, 0, |a, b| a.max(b))?.as_slice()?, [2, 5, 5]);
/// # skel::Result::Ok(())
/// ```
pub use skel_macros::scan;

/// What most programs need.
pub mod prelude {
    #[doc(no_inline)]
    pub use crate::{
        Boundary, Context, Distribution, Element, Expr, Integer, Matrix, Ragged, Real, Vector,
        device, skeleton,
    };
}

#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/recipes.md")]
    struct Recipes;
    #[doc = include_str!("../docs/slow-calls.md")]
    struct SlowCalls;
    #[doc = include_str!("../docs/skeletons.md")]
    struct Skeletons;
    #[doc = include_str!("../docs/language.md")]
    struct Language;
    #[cfg(feature = "glam")]
    #[doc = include_str!("../docs/other-types.md")]
    struct OtherTypes;
    #[doc = include_str!("../docs/devices.md")]
    struct Devices;
    #[doc = include_str!("../docs/tuning.md")]
    struct Tuning;
    #[doc = include_str!("../docs/lanes.md")]
    struct Lanes;
    #[doc = include_str!("../docs/stencils-and-pairs.md")]
    struct StencilsAndPairs;
    #[doc = include_str!("../docs/containers.md")]
    struct Containers;
    #[doc = include_str!("../docs/filters-and-ragged.md")]
    struct FiltersAndRagged;
    #[doc = include_str!("../docs/sorting-and-grouping.md")]
    struct SortingAndGrouping;
    #[doc = include_str!("../docs/other-libraries.md")]
    struct OtherLibraries;
    #[doc = include_str!("../docs/event-data.md")]
    struct EventData;
    #[cfg(feature = "opencl")]
    #[doc = include_str!("../docs/other-gpu-code.md")]
    struct OtherGpuCode;
    #[cfg(feature = "mpi")]
    #[doc = include_str!("../docs/clusters.md")]
    struct Clusters;
}
