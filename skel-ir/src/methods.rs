//! The methods of the standard library that device code may call. The macros refuse all others.

/// A kind of receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// Numbers and `bool`.
    Scalar,
    /// Arrays and slices.
    Sequence,
    /// `Option`.
    Optional,
    /// Ranges.
    Interval,
    /// Iterators, ranges among them.
    Iteration,
    /// Arrays and slices of numbers.
    NumberSequence,
    /// Iterators over numbers.
    NumberIteration,
    /// Any element.
    Value,
}

impl Class {
    /// Every class.
    pub const ALL: [Class; 8] = {
        use Class::*;
        [Scalar, Sequence, Optional, Interval, Iteration, NumberSequence, NumberIteration, Value]
    };

    /// The names of its methods and associated functions.
    pub fn methods(self) -> impl Iterator<Item = &'static str> {
        let portable = PORTABLE.into_iter().filter(move |_| self == Class::Scalar);
        match self {
            Class::Scalar => SCALAR,
            Class::Sequence => SEQUENCE,
            Class::Optional => OPTIONAL,
            Class::Interval => "contains is_empty",
            Class::Iteration => ITERATION,
            Class::NumberSequence => "contains",
            Class::NumberIteration => "sum product min max",
            Class::Value => "clone",
        }
        .split_whitespace()
        .chain(portable.flat_map(str::split_whitespace))
    }
}

/// The number of operands, `self` included, if this is a method of floats that std leaves to the
/// platform, and that device code gets from skel.
pub fn portable_operands(method: &str) -> Option<usize> {
    PORTABLE
        .iter()
        .position(|names| names.split_whitespace().any(|name| name == method))
        .map(|further| 1 + further)
}

/// Those with one operand, and those with two.
const PORTABLE: [&str; 2] = [
    "sin cos tan sin_cos asin acos atan sinh cosh tanh asinh acosh atanh
    exp exp2 exp_m1 ln log2 log10 ln_1p cbrt",
    "atan2 log powf powi hypot",
];

const SCALAR: &str = "
    min max clamp abs signum div_euclid rem_euclid cmp partial_cmp then then_some
    sqrt mul_add recip floor ceil round round_ties_even trunc fract copysign
    to_degrees to_radians to_bits from_bits total_cmp
    is_nan is_infinite is_finite is_normal is_subnormal is_sign_positive is_sign_negative classify
    from_f32 from_f64 from_i32 from_i64 from_u64 from_usize
    to_f32 to_f64 to_i32 to_i64 to_u64 to_usize
    wrapping_add wrapping_sub wrapping_mul wrapping_div wrapping_rem wrapping_neg wrapping_abs
    wrapping_shl wrapping_shr wrapping_pow wrapping_div_euclid wrapping_rem_euclid
    wrapping_add_signed
    checked_add checked_sub checked_mul checked_div checked_rem checked_neg checked_abs
    checked_shl checked_shr checked_pow checked_div_euclid checked_rem_euclid checked_add_signed
    overflowing_add overflowing_sub overflowing_mul overflowing_neg overflowing_abs
    overflowing_shl overflowing_shr overflowing_pow
    saturating_add saturating_sub saturating_mul saturating_div saturating_neg saturating_abs
    saturating_pow saturating_add_signed
    pow abs_diff unsigned_abs is_positive is_negative cast_signed cast_unsigned
    div_ceil next_multiple_of is_multiple_of is_power_of_two next_power_of_two isqrt ilog2 ilog10
    count_ones count_zeros leading_zeros trailing_zeros leading_ones trailing_ones
    rotate_left rotate_right swap_bytes reverse_bits";

const SEQUENCE: &str = "
    len is_empty first last get get_mut as_slice as_mut_slice split_at split_at_mut
    swap fill reverse copy_from_slice map partition_point
    iter iter_mut into_iter windows chunks_exact chunks_exact_mut";

const OPTIONAL: &str = "
    is_some is_none is_some_and unwrap expect unwrap_or unwrap_or_else map map_or and_then
    filter or copied";

const ITERATION: &str = "
    into_iter rev step_by skip take enumerate zip copied cloned map
    count fold for_each any all position";
