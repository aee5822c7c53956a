//! Lazy expressions, and where their results go.

use std::cmp::Reverse;
use std::iter::{Product, Sum, empty};
use std::ops::{Add, Mul, Sub};

use skel_codegen::Pass;

use super::arithmetic::{addition, bit_and, bit_or, multiplication};
use super::flatten::flatten;
use super::group::grouped_by_key;
use super::histogram::{Bin, histogram};
use super::map::{evaluate, evaluate_into};
use super::merge::{merged, merged_by_key};
use super::runs::{adjacent_differences, grouped_by_runs, runs};
use super::select::nth;
use super::select_segments::{k_smallest, k_smallest_in_rows};

use super::operators::Operand;
use super::reduce::reduce;
use super::sort::{argsort, descending, sorted, sorted_by_key};
use super::totals::{Ordered, count, count_true, greatest, least};
use super::tuples::{enumerate, pair};
use super::unzip::Members;
use crate::devices::one_call;
use crate::element::Format;
use crate::operands::{Call, Position};
use crate::passes::Numbers;
use crate::plan::{Domain, Node, Plan};
use crate::storage::Offsets;
use crate::witness::{Arithmetic, operator};
use crate::{Argument, Dialect, Element, Key, Lazy, Matrix, Ragged, Result, Shape, Target, Vector};

/// A value for each index, computed when something needs it.
///
/// `&Vector<T>`, `&Matrix<T>`, `&Ragged<T>`, views, [`Context::indices`](crate::Context::indices) and
/// the results of lazy skeletons such as `map` are expressions.
/// So are those of [operators](crate::Lazy), such as `2.0 * &x + &y`.
/// Nested ones run as one kernel, with no vector between them.
///
/// ```
/// use skel::prelude::*;
///
/// #[skeleton(map)]
/// fn twice(x: u32) -> u32 {
///     2 * x
/// }
///
/// fn eight_times(x: impl Expr<Item = u32>) -> impl Expr<Item = u32> {
///     twice::map(twice::map(twice::map(x)))
/// }
///
/// let x = Context::new()?.vector(vec![1, 2]);
/// assert_eq!(eight_times(&x).to_vec()?, [8, 16]);
/// # skel::Result::Ok(())
/// ```
#[must_use = "an expression does nothing until `eval`, `to_vec` or a skeleton uses it"]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an input for a skeleton",
    label = "not an `Expr`",
    note = "pass a reference to a vector (`&x`), `ctx.indices(n)`, or another skeleton's call, which takes no `&`",
    note = "a `Vec` becomes a vector with `ctx.vector(vec)`"
)]
pub trait Expr: Argument<Self::Item> + Operand<Value = <Self as Expr>::Item> {
    /// The type of each value.
    type Item: Element;
    /// How the values are arranged.
    type Shape: Shape;

    /// Computes the values, into a new container.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x: Vector<usize> = Context::new()?.indices(3).eval()?;
    /// assert_eq!(x.as_slice()?, [0, 1, 2]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the operands do not match, a function would panic, or a device fails.
    fn eval(&self) -> Result<<Self::Shape as Shape>::Container<Self::Item>> {
        evaluate(self).map(Self::Shape::contain)
    }

    /// Computes the values, into a container of the same shape.
    ///
    /// See [the example](Target).
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval). Each element of `output` is then valid, but may have any value.
    fn eval_into(&self, output: &mut impl Target<Item = Self::Item>) -> Result<()> {
        evaluate_into(self, output.target())
    }

    /// Computes the values, and brings them to the host.
    ///
    /// See [the example](Expr).
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn to_vec(&self) -> Result<Vec<Self::Item>> {
        one_call(|| Vector::new(evaluate(self)?.storage).into_vec())
    }

    /// The kernel that [`eval`](Self::eval) would run on a GPU. It needs no driver and no feature.
    ///
    /// ```
    /// use skel::prelude::*;
    /// assert!(Context::new()?.indices(3).source(skel::Dialect::Cuda)?.contains("__global__"));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a function cannot run on a device.
    fn source(&self, dialect: Dialect) -> Result<String> {
        let plan = plan_of(self)?;
        let kernel = plan.kernel(Pass::Map, Format::of::<Self::Item>(), None);
        let math = domain_of(&plan, &[])
            .map_or(crate::math::portable as _, |domain| domain.context.math());
        Ok(kernel.print(&skel_codegen::Target::typical_gpu(dialect), math)?.text)
    }

    /// The sum of the values, grouped as a `reduce` is. That of none is what [`Sum`] gives: zero,
    /// and `-0.0` for floats. A type of your own needs `Sum`, and `#[device]` on its `Add`.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![3.0_f32, 4.0]);
    /// assert_eq!((x.sum()?, (&x * &x).sum()?), (7.0, 25.0));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn sum(self) -> Result<Self::Item>
    where
        Self::Item: Sum + Add<Output = Self::Item> + Arithmetic<operator::Add, Self::Item>,
    {
        reduce::<addition<Self::Item, Self::Item, _>, _, _, _>(self, (), empty().sum())
    }

    /// The product of the values, in their order; otherwise as [`sum`](Self::sum).
    ///
    /// ```
    /// use skel::prelude::*;
    /// assert_eq!((Context::new()?.indices(5) + 1).product()?, 120);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn product(self) -> Result<Self::Item>
    where
        Self::Item: Product + Mul<Output = Self::Item> + Arithmetic<operator::Mul, Self::Item>,
    {
        reduce::<multiplication<Self::Item, Self::Item, _>, _, _, _>(self, (), empty().product())
    }

    /// The least of some numbers or `bool`s, or `None` if there are none. `-0.0` is less than `0.0`.
    /// A NaN is passed over, as by [`f32::min`], so the result is one only if all values are.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![2.0, f32::NAN, -1.5]);
    /// assert_eq!((x.min()?, x.max()?, x.view(..0)?.min()?), (Some(-1.5), Some(2.0), None));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn min(self) -> Result<Option<Self::Item>>
    where
        Self::Item: Ordered,
    {
        least(self)
    }

    /// The greatest value, by the rules of [`min`](Self::min).
    ///
    /// See [the example](Self::min).
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn max(self) -> Result<Option<Self::Item>>
    where
        Self::Item: Ordered,
    {
        greatest(self)
    }

    /// How many values there are, whatever they are. It need not compute them.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let flags = Context::new()?.vector(vec![true, false, true]);
    /// assert_eq!((flags.count()?, flags.count_true()?), (3, 2));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the operands do not match, or an input that must be stored first fails.
    fn count(self) -> Result<usize> {
        count(&self)
    }

    /// How many values are `true`.
    ///
    /// See [the example](Self::count).
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn count_true(self) -> Result<usize>
    where
        Self: Expr<Item = bool>,
    {
        count_true(self)
    }

    /// Whether some value is `true`. All are computed, so a fault in any is an error.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let flags = Context::new()?.vector(vec![true, false]);
    /// assert!(flags.any()? && !flags.all()?);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn any(self) -> Result<bool>
    where
        Self: Expr<Item = bool>,
    {
        reduce::<bit_or<bool, bool, bool>, _, _, _>(self, (), false)
    }

    /// Whether no value is `false`; otherwise as [`any`](Self::any).
    ///
    /// See [the example](Self::any).
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn all(self) -> Result<bool>
    where
        Self: Expr<Item = bool>,
    {
        reduce::<bit_and<bool, bool, bool>, _, _, _>(self, (), true)
    }

    /// Each value with that of another expression, lazily. If their sizes differ, that is an error
    /// where the pairs are used.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![7, 8]);
    /// assert_eq!(x.zip(-&x).to_vec()?, [(7, -7), (8, -8)]);
    /// # skel::Result::Ok(())
    /// ```
    fn zip<E: Expr>(
        self,
        other: E,
    ) -> impl Expr<Item = (Self::Item, E::Item), Shape = Self::Shape> {
        Call::<pair<Self::Item, E::Item>, _, _, Self::Shape, _>::new((self, (other, ())))
    }

    /// Computes tuples of two to four members in one pass, into a container for each member.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let seconds = Context::new()?.vector(vec![61_u32, 135]);
    /// let (minutes, rest) = skel::map!(&seconds, |all| (all / 60, all % 60)).unzip()?;
    /// assert_eq!((minutes.to_vec()?, rest.to_vec()?), (vec![1, 2], vec![1, 15]));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn unzip(self) -> Result<<Self::Item as Members>::Containers<Self::Shape>>
    where
        Self::Item: Members,
    {
        one_call(|| Members::unzip(self))
    }

    /// Each value after its index, lazily. The count runs on through all rows or segments.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![7, 8]);
    /// assert_eq!(x.enumerate().to_vec()?, [(0, 7), (1, 8)]);
    /// # skel::Result::Ok(())
    /// ```
    fn enumerate(self) -> impl Expr<Item = (usize, Self::Item), Shape = Self::Shape> {
        Call::<enumerate<Self::Item>, _, _, Self::Shape, _>::new((self, (Position, ())))
    }

    /// The values that are `Some`, in order. The others are never stored.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![Some(1), None, Some(3)]);
    /// assert_eq!(x.flatten()?.to_vec()?, [1, 3]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn flatten<T: Element>(self) -> Result<<Self::Shape as Shape>::List<T>>
    where
        Self: Expr<Item = Option<T>>,
    {
        one_call(|| flatten(self))
    }

    /// The values in rising order; of ragged data, those of each segment.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![2.0, f32::NEG_INFINITY, -1.5]);
    /// assert_eq!(x.sorted()?.to_vec()?, [f32::NEG_INFINITY, -1.5, 2.0]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn sorted(self) -> Result<<Self::Shape as Shape>::List<Self::Item>>
    where
        Self::Item: Key,
    {
        one_call(|| sorted(self))
    }

    /// As [`sorted`](Self::sorted), by a key for each value. Values with equal keys keep their order.
    ///
    /// ```
    /// use skel::prelude::*;
    ///
    /// #[skeleton(map)]
    /// fn last_digit(n: u32) -> u32 {
    ///     n % 10
    /// }
    ///
    /// let x = Context::new()?.vector(vec![25, 31, 15]);
    /// assert_eq!(x.sorted_by_key(last_digit::map(&x))?.to_vec()?, [31, 25, 15]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn sorted_by_key(
        self,
        keys: impl Expr<Item: Key>,
    ) -> Result<<Self::Shape as Shape>::List<Self::Item>> {
        one_call(|| sorted_by_key(self, keys))
    }

    /// Each key with the opposite order, lazily. A sort by these is descending, and still stable.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![(1, 'b'), (2, 'a'), (1, 'c')]);
    /// assert_eq!(x.sorted_by_key(x.descending())?.to_vec()?, [(2, 'a'), (1, 'c'), (1, 'b')]);
    /// # skel::Result::Ok(())
    /// ```
    fn descending(self) -> impl Expr<Item = Reverse<Self::Item>, Shape = Self::Shape>
    where
        Self::Item: Key,
    {
        Call::<descending<Self::Item>, _, _, Self::Shape, _>::new((self, ()))
    }

    /// For each value of [`sorted`](Self::sorted), the index that it has now among all values.
    ///
    /// ```
    /// use skel::prelude::*;
    /// assert_eq!(Context::new()?.vector(vec![7, 3, 7]).argsort()?.to_vec()?, [1, 0, 2]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn argsort(self) -> Result<<Self::Shape as Shape>::List<usize>>
    where
        Self::Item: Key,
    {
        one_call(|| argsort(self))
    }

    /// The distinct keys in rising order, and for each a segment of its values, in their order.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let ctx = Context::new()?;
    /// let (keys, groups) = ctx.indices(3).grouped_by_key(&ctx.vector(vec![7, 3, 7]))?;
    /// assert_eq!((keys.to_vec()?, groups.to_vecs()?), (vec![3, 7], vec![vec![1], vec![0, 2]]));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn grouped_by_key<K: Key>(
        self,
        keys: impl Expr<Item = K>,
    ) -> Result<(Vector<K>, Ragged<Self::Item>)> {
        one_call(|| grouped_by_key(self, keys))
    }

    /// The first `k` values of [`sorted`](Self::sorted), or all if there are fewer, without sorting the others.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![5, 1, 4, 2]);
    /// assert_eq!((x.k_smallest(2)?.to_vec()?, x.k_largest(2)?.to_vec()?), (vec![1, 2], vec![5, 4]));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn k_smallest(self, k: usize) -> Result<<Self::Shape as Shape>::List<Self::Item>>
    where
        Self::Item: Key,
    {
        self.clone().k_smallest_by_key(self, k)
    }

    /// As [`k_smallest`](Self::k_smallest), in falling order.
    ///
    /// See [the example](Self::k_smallest).
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn k_largest(self, k: usize) -> Result<<Self::Shape as Shape>::List<Self::Item>>
    where
        Self::Item: Key,
    {
        self.clone().k_largest_by_key(self, k)
    }

    /// The first `k` values of [`sorted_by_key`](Self::sorted_by_key); of ragged data, those of each segment.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let ctx = Context::new()?;
    /// let distances = ctx.vector(vec![0.5, 0.1, 0.9, 0.1]);
    /// assert_eq!(ctx.indices(4).k_smallest_by_key(&distances, 3)?.to_vec()?, [1, 3, 0]);
    /// assert_eq!(ctx.indices(4).k_largest_by_key(&distances, 3)?.to_vec()?, [2, 0, 1]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn k_smallest_by_key(
        self,
        keys: impl Expr<Item: Key>,
        k: usize,
    ) -> Result<<Self::Shape as Shape>::List<Self::Item>> {
        one_call(|| k_smallest(self, keys, k))
    }

    /// As [`k_smallest_by_key`](Self::k_smallest_by_key), in falling order. Of equal keys, the first still comes first.
    ///
    /// See [the example](Self::k_smallest_by_key).
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn k_largest_by_key(
        self,
        keys: impl Expr<Item: Key>,
        k: usize,
    ) -> Result<<Self::Shape as Shape>::List<Self::Item>> {
        self.k_smallest_by_key(keys.descending(), k)
    }

    /// As [`k_smallest_by_key`](Self::k_smallest_by_key), for each row of a matrix. For the greatest keys, pass
    /// them as [`descending`](Self::descending).
    ///
    /// ```
    /// use skel::prelude::*;
    /// let m = Context::new()?.matrix(2, 3, vec![7, 9, 8, 3, 2, 1])?;
    /// assert_eq!(m.k_smallest_in_rows(&m, 2)?.to_vec()?, [7, 8, 1, 2]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn k_smallest_in_rows(self, keys: impl Expr<Item: Key>, k: usize) -> Result<Matrix<Self::Item>>
    where
        Self: Expr<Shape = (usize, usize)>,
    {
        one_call(|| k_smallest_in_rows(self, keys, k))
    }

    /// The value that a sort of all would put at place `n`, counting from zero.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let x = Context::new()?.vector(vec![5, 1, 4]);
    /// assert_eq!((x.nth_smallest(1)?, x.nth_smallest_by_key(-&x, 0)?), (4, 5));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval), and if there is no such place.
    fn nth_smallest(self, n: usize) -> Result<Self::Item>
    where
        Self::Item: Key,
    {
        self.clone().nth_smallest_by_key(self, n)
    }

    /// As [`nth_smallest`](Self::nth_smallest), by a key for each value.
    ///
    /// See [the example](Self::nth_smallest).
    ///
    /// # Errors
    ///
    /// As that.
    fn nth_smallest_by_key(self, keys: impl Expr<Item: Key>, n: usize) -> Result<Self::Item> {
        one_call(|| nth(self, keys, n))
    }

    /// The values of two sorted inputs, in order. Of equal ones, those of `self` come first.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let ctx = Context::new()?;
    /// assert_eq!(ctx.vector(vec![1, 4]).merged(&ctx.vector(vec![2, 3]))?.to_vec()?, [1, 2, 3, 4]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval), and if either is not sorted.
    fn merged(self, other: impl Expr<Item = Self::Item>) -> Result<Vector<Self::Item>>
    where
        Self::Item: Key,
    {
        one_call(|| merged(self, other))
    }

    /// As [`merged`](Self::merged), by sorted keys for the values of each.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let ctx = Context::new()?;
    /// let (early, late) = (ctx.vector(vec![1, 4]), ctx.vector(vec![2]));
    /// let names = ctx.vector(vec!['a', 'b']).merged_by_key(&early, &ctx.vector(vec!['c']), &late)?;
    /// assert_eq!(names.to_vec()?, ['a', 'c', 'b']);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As that.
    fn merged_by_key<K: Key>(
        self,
        keys: impl Expr<Item = K>,
        other: impl Expr<Item = Self::Item>,
        other_keys: impl Expr<Item = K>,
    ) -> Result<Vector<Self::Item>> {
        one_call(|| merged_by_key((self, keys), (other, other_keys)))
    }

    /// The first value of each run of equal ones. Values are equal if neither sorts before the other.
    ///
    /// ```
    /// use skel::prelude::*;
    /// assert_eq!(Context::new()?.vector(vec![7, 7, 3, 7]).dedup()?.to_vec()?, [7, 3, 7]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn dedup(self) -> Result<Vector<Self::Item>>
    where
        Self: Expr<Shape = usize>,
        Self::Item: Key,
    {
        one_call(|| Ok(runs(self, Numbers::Nothing)?.0))
    }

    /// As [`dedup`](Self::dedup), with the length of each run.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let (values, lengths) = Context::new()?.vector(vec![7, 7, 3]).run_lengths()?;
    /// assert_eq!((values.to_vec()?, lengths.to_vec()?), (vec![7, 3], vec![2, 1]));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn run_lengths(self) -> Result<(Vector<Self::Item>, Vector<usize>)>
    where
        Self: Expr<Shape = usize>,
        Self::Item: Key,
    {
        one_call(|| runs(self, Numbers::Lengths))
    }

    /// The key of each run of equal ones, and a segment of its values.
    ///
    /// ```
    /// use skel::prelude::*;
    /// let ctx = Context::new()?;
    /// let (keys, groups) = ctx.indices(3).grouped_by_runs(&ctx.vector(vec![7, 7, 3]))?;
    /// assert_eq!((keys.to_vec()?, groups.to_vecs()?), (vec![7, 3], vec![vec![0, 1], vec![2]]));
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval).
    fn grouped_by_runs<K: Key>(
        self,
        keys: impl Expr<Item = K, Shape = usize>,
    ) -> Result<(Vector<K>, Ragged<Self::Item>)>
    where
        Self: Expr<Shape = usize>,
    {
        one_call(|| grouped_by_runs(self, keys))
    }

    /// Each value less the one before it, lazily. The first stays as it is, so a scan undoes this.
    ///
    /// ```
    /// use skel::prelude::*;
    /// assert_eq!(Context::new()?.vector(vec![1, 4, 9]).adjacent_differences().to_vec()?, [1, 3, 5]);
    /// # skel::Result::Ok(())
    /// ```
    fn adjacent_differences(self) -> Lazy<impl Expr<Item = Self::Item, Shape = usize>>
    where
        Self: Expr<Shape = usize>,
        Self::Item: Sub<Output = Self::Item> + Arithmetic<operator::Sub, Self::Item>,
    {
        Lazy(adjacent_differences(self))
    }

    /// How often each of `0..bins` occurs. A `None` is not counted.
    ///
    /// ```
    /// use skel::prelude::*;
    /// assert_eq!(Context::new()?.vector(vec![2, 0, 2]).histogram(3)?.to_vec()?, [1, 0, 2]);
    /// # skel::Result::Ok(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval), and if a value is not in `0..bins`.
    fn histogram(self, bins: usize) -> Result<Vector<usize>>
    where
        Self::Item: Bin,
    {
        one_call(|| histogram(self, bins))
    }
}

/// What holds some values of an expression, or all in another order.
pub(crate) type List<E, T> = <<E as Expr>::Shape as Shape>::List<T>;

pub fn plan_of<E: Expr>(expr: &E) -> Result<Plan<'_>> {
    let mut plan = Plan { nodes: Vec::with_capacity(8) };
    expr.describe_to(&mut plan).map(|()| plan)
}

/// Checks that the operands of a plan, with any others of the same call, fit together.
pub fn domain_of<'a>(plan: &Plan<'a>, others: &[Node<'a>]) -> Result<Domain<'a>> {
    plan.domain(others, Offsets::check_same)
}
