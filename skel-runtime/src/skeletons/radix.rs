//! A stable sort of stored elements. Splitters from a sample give each device a range of the keys,
//! the devices exchange the elements, and each sorts its own.

use std::mem::MaybeUninit;

use skel_macros::skeleton;

use super::arithmetic::bit_or;
use super::exchange::partitioned;
use super::expr::{Expr, domain_of, plan_of};
use super::reduce::reduce;
use super::sample::sample;
use super::tuples::pair;
use crate::context::Part;
use crate::element::Format;
use crate::number::{class_of, low_bits};
use crate::operands::{Call, Function, PrimitiveKeys};
use crate::passes::{DigitPasses, RadixSort, SortValues};
use crate::placement::{
    Cuts, Place, Schedule, cut_among_equals, exchange, merge_runs, own_parts, places_of,
    with_room_to_spare,
};
use crate::plan::{Node, Plan};
use crate::storage::Window;
use crate::{Element, Key, Result, Vector, View};

/// With so many samples, and as many more for each device, a device's share is right to a few percent.
const SAMPLES: usize = 1 << 14;
const SAMPLES_FOR_A_PLACE: usize = 1 << 10;

#[skeleton(map)]
fn ones_and_zeros(key: u64) -> [u64; 2] {
    [key, !key]
}

/// The same in one word, which is far faster to reduce, for a key that takes at most half of it.
#[skeleton(map)]
fn zeros_above_ones(key: u64) -> u64 {
    !key << 32 | key
}

#[skeleton(reduce, identity = [0; 2])]
fn either(a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
    [a[0] | b[0], a[1] | b[1]]
}

#[skeleton(map)]
pub fn key_of<K: Key>(key: K) -> u64 {
    key.sort_key()
}

#[skeleton(map)]
pub fn key_of_first<K: Key, T: Element>(both: (K, T)) -> u64 {
    both.0.sort_key()
}

/// The window is a line of primitives. If it is ragged, each device only sorts the elements of its
/// own segments among themselves, and a CPU sorts each segment by itself.
pub fn sort_keys<K: Key>(input: Window) -> Result<Vector<K>> {
    sort::<key_of<K>, K, K>(input)
}

/// The same for pairs, by their primitives.
pub fn sort_by_first<K: Key, T: Element>(input: Window) -> Result<Vector<(K, T)>> {
    sort::<key_of_first<K, T>, K, (K, T)>(input)
}

/// The same for keys and values that lie apart, in lines of one length. The first pass pairs them.
pub fn sort_on_gpus<K: Key, T: Element>(
    keys: Window,
    values: Window,
    bits: u32,
) -> Result<Vector<(K, T)>> {
    let (keys, values) = (View::<K, usize>::new(keys), View::<T, usize>::new(values));
    let (pairs, keys) = (pair::zip(keys, values), key_of::map(keys));
    sort_plan::<key_of_first<K, T>, K, (K, T)>(&plan_of(&pairs)?, keys, low_bits(bits as i32))
}

/// The values alone, if one GPU can take all, and leave the keys out of its last pass.
pub fn sort_values<K: Key, T: Element>(keys: Window, values: Window) -> Result<Option<Vector<T>>> {
    let (keys, values) = (View::<K, usize>::new(keys), View::<T, usize>::new(values));
    let (pairs, keys) = (pair::zip(keys, values), key_of::map(keys));
    let (elements, key) = (plan_of(&pairs)?, key_plan::<key_of_first<K, T>, (K, T)>());
    let (domain, plans) = (&domain_of(&elements, &key.nodes)?, [&elements, &key]);
    if !SortValues::suits(domain.context, domain.extent.count()) || domain.parts()?.len() > 1 {
        return Ok(None);
    }
    let sorted = domain.new_output::<T>(domain.extent);
    let (output, format) = (sorted.window(), Format::of::<(K, T)>());
    let schedule = Schedule::with(domain, &plans, &[output], Cuts::Fitting)?;
    if !schedule.is_undivided() {
        return Ok(None);
    }
    let passes = DigitPasses { format, plans, keys: &plan_of(&keys)?, differing: all_bits::<K>() };
    let outcome = schedule.run(&SortValues { passes, values: &plan_of(&values)?, output });
    drop(schedule);
    match outcome {
        Err(error) if error.is_out_of_device_memory() => Ok(None),
        outcome => outcome.map(|_| Some(Vector::new(sorted))),
    }
}

fn key_plan<F: Function<(T, ()), u64>, T>() -> Plan<'static> {
    Plan { nodes: vec![Node::Operand(0), Node::Call(F::DEFINE, 1)] }
}

fn all_bits<K: Key>() -> u64 {
    low_bits(K::__SKEL_BITS as i32)
}

fn sort<F: Function<(T, ()), u64>, K: Key, T: Element>(input: Window) -> Result<Vector<T>> {
    let context = &input.storage.context;
    let keys = Call::<F, (T, ()), u64, usize, _>::new((View::<T, usize>::new(input), ()));
    // A GPU sees which digits differ when it counts them.
    let differing = match context.has_only_gpus() && input.extent.count() > 1 {
        true => all_bits::<K>(),
        false => differing_bits::<K>(keys)?,
    };
    if differing == 0 {
        return View::<T, usize>::new(input).eval();
    }
    let elements = Plan { nodes: vec![Node::Elements(input)] };
    sort_plan::<F, K, T>(&elements, keys, differing)
}

/// Those that are one in some key, and zero in another.
fn differing_bits<K: Key>(keys: impl Expr<Item = u64>) -> Result<u64> {
    if const { K::__SKEL_BITS <= 32 } {
        let both = reduce::<bit_or<u64, u64, u64>, _, _, _>(zeros_above_ones::map(keys), (), 0)?;
        return Ok(both >> 32 & both);
    }
    either::reduce(ones_and_zeros::map(keys)).map(|[ones, zeros]| ones & zeros)
}

/// The key at which each place but the first should start.
fn splitters(keys: &impl Expr<Item = u64>, places: &[Place]) -> Result<Vec<u64>> {
    let mut samples = sample(keys, SAMPLES + SAMPLES_FOR_A_PLACE * places.len())?;
    samples.sort_unstable();
    let len = places[places.len() - 1].part.range.end as u128;
    let at = |place: &Place| {
        samples[(place.part.range.start as u128 * samples.len() as u128 / len) as usize]
    };
    Ok(places[1..].iter().map(at).collect())
}

fn sort_plan<F: Function<(T, ()), u64>, K: Key, T: Element>(
    elements: &Plan,
    their_keys: impl Expr<Item = u64>,
    differing: u64,
) -> Result<Vector<T>> {
    let (domain, plans) = (&domain_of(elements, &[])?, [elements, &plan_of(&their_keys)?]);
    if domain.segments.is_some() {
        return sort_each_part::<F, K, T>(plans, differing, None);
    }
    let parts = domain.parts()?;
    let places = places_of(domain.context, &parts)?;
    if places.len() <= 1 {
        // A context that finds its own shares might cut the next call otherwise.
        return sort_each_part::<F, K, T>(plans, differing, Some(parts));
    }
    let (keys, splitters) =
        (PrimitiveKeys::<F, T>::new::<K>(differing), splitters(&their_keys, &places)?);
    if const { cfg!(feature = "mpi") }
        && let [Node::Elements(input)] = elements.nodes[..]
        && domain.context.are_all_ranks_cpus()
    {
        return keys.sort_across_ranks((domain, input), (&places, &splitters)).map(Vector::new);
    }
    let (dealt, census) = partitioned(plans, &keys, &splitters)?;
    let equals = |number: usize| class_of(splitters[number], &splitters) as usize;
    let places = cut_among_equals(&places, &census.starts(), equals);
    let mut exchanged = exchange::<T>(&dealt, &census, &places)?;
    exchanged.distribution.clone_from(&dealt.distribution);
    drop(dealt);
    let elements = Plan { nodes: vec![Node::Elements(exchanged.window())] };
    let keys = Plan { nodes: vec![Node::Elements(exchanged.window()), Node::Call(F::DEFINE, 1)] };
    sort_each_part::<F, K, T>(
        [&elements, &keys],
        differing,
        Some(own_parts(domain.context, &places)),
    )
}

/// The plans give the elements, and their keys.
fn sort_each_part<F: Function<(T, ()), u64>, K: Key, T: Element>(
    [elements, their_keys]: [&Plan; 2],
    differing: u64,
    placed: Option<Vec<Part>>,
) -> Result<Vector<T>> {
    let keys = PrimitiveKeys::<F, T>::new::<K>(differing);
    let key = key_plan::<F, T>();
    let (mut domain, plans) = (domain_of(elements, &key.nodes)?, [elements, &key]);
    domain.placed = placed;
    let (domain, parts) = (&domain, domain.parts()?);
    let passes = &DigitPasses { format: Format::of::<T>(), plans, keys: their_keys, differing };
    let on_cpu = &|values: &[T], sorted: &mut [MaybeUninit<T>]| keys.sort(values, sorted);
    let (sorted, runs) = with_room_to_spare(size_of::<T>(), |cuts| {
        let [sorted, spare] = [(); 2].map(|()| domain.new_output::<T>(domain.extent));
        let output = sorted.window();
        let schedule = match domain.segments {
            Some(_) => Schedule::of_parts(domain, &plans, &[], parts.clone())?,
            None => Schedule::with(domain, &plans, &[output, spare.window()], cuts)?,
        };
        schedule.run(&RadixSort { domain, passes, output, spare: &spare, on_cpu })?;
        let runs = Vec::from_iter(schedule.parts.iter().map(|part| part.range.clone()));
        drop(schedule);
        Ok((sorted, runs))
    })?;
    let merge = |first: &[T], second: &[T], merged: &mut [MaybeUninit<T>]| {
        keys.merge(first, second, merged)
    };
    let whole = match runs.len() > parts.len() {
        true => merge_runs(domain, (&key, &merge), sorted, runs),
        false => Ok(sorted),
    };
    // Some ranks may have merged, and others not.
    let whole = domain.context.agree("merge", whole)?;
    whole.forget_holdings();
    Ok(Vector::new(whole))
}
