//! What values are sorted by.

use std::cmp::Reverse;
use std::marker::PhantomData;

use skel_macros::device;

use crate::Element;

/// What can be sorted and searched for: `bool`, `char` and the numbers. Floats are in the order of
/// [`f64::total_cmp`], so `-0.0` comes before `0.0`, and a NaN lies at the end that its sign says.
///
/// Tuples and arrays of keys are keys, of any width, in which the first member counts most. A
/// [`Reverse`] of a key has the opposite order.
///
/// Implement it to sort a type of your own. A sort then asks for each element's key once.
///
/// ```
/// use skel::prelude::*;
///
/// #[derive(Clone, Copy, Element)]
/// struct Hit {
///     plane: u8,
///     angle: f32,
/// }
///
/// #[device]
/// impl skel::Key for Hit {
///     fn sort_key(self) -> u64 {
///         u64::from(self.plane) << 32 | self.angle.sort_key()
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no order to sort by",
    note = "give a number for each element, as in `sorted_by_key(map!(&x, |x| x.kind as u8))`, or implement `Key`"
)]
#[device]
pub trait Key: Element {
    /// A number in the same order. For the primitives, it has no more bits than they do.
    /// A tuple or an array gives its members' bits side by side, or the first 64 if there are more.
    fn sort_key(self) -> u64;

    /// The width of the whole key, as one long number.
    #[doc(hidden)]
    const __SKEL_BITS: u32 = 64;

    /// The 64 bits of that number from a position on, which may lie outside it.
    #[doc(hidden)]
    fn __skel_word(self, from: i32) -> u64 {
        match from {
            0..64 => self.sort_key() >> from,
            -63..0 => self.sort_key() << -from,
            _ => 0,
        }
    }

    #[doc(hidden)]
    const __SKEL_PRIMITIVE: Option<Primitive<Self>> = None;

    #[doc(hidden)]
    const __SKEL_IS_INTEGER: bool = false;

    /// The integer that is so much greater.
    #[doc(hidden)]
    fn __skel_step(self, _: u8) -> Self {
        self
    }
}

/// Shows that `sort_key` is skel's own, and so gives the same number every time and on every device.
pub struct Primitive<K>(PhantomData<fn(K) -> K>);

pub const fn is_primitive<K: Key>() -> bool {
    K::__SKEL_PRIMITIVE.is_some()
}

/// Whether one `sort_key` is too short for it.
pub const fn is_wide<K: Key>() -> bool {
    K::__SKEL_BITS > u64::BITS
}

/// For a key that is made of others.
const fn primitive_if<K: Key>(has_only_primitives: bool) -> Option<Primitive<K>> {
    if has_only_primitives && matches!(K::__SKEL_BITS, 1..=64) {
        Some(Primitive(PhantomData))
    } else {
        None
    }
}

#[device]
pub fn is_less<K: Key>(a: K, b: K) -> bool {
    if K::__SKEL_BITS <= 64 {
        return a.sort_key() < b.sort_key();
    }
    let mut from = K::__SKEL_BITS as i32 - 64;
    while from > 0 && a.__skel_word(from) == b.__skel_word(from) {
        from -= 64;
    }
    a.__skel_word(from) < b.__skel_word(from)
}

#[device]
pub fn is_same<K: Key>(a: K, b: K) -> bool {
    if K::__SKEL_BITS <= 64 {
        a.sort_key() == b.sort_key()
    } else {
        !is_less(a, b) && !is_less(b, a)
    }
}

/// The classes among rising splitters are: below the first, equal to it, below the second, and so on.
#[device]
pub fn class_of(key: u64, splitters: &[u64]) -> u64 {
    let below = splitters.partition_point(|&splitter| splitter < key);
    2 * below as u64 + u64::from(splitters.get(below) == Some(&key))
}

#[device]
fn leading_word<K: Key>(key: K) -> u64 {
    key.__skel_word(K::__SKEL_BITS.saturating_sub(64) as i32)
}

/// The lowest bits, of which there may be any number.
#[device]
pub fn low_bits(count: i32) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count.max(0)) - 1 }
}

macro_rules! keys {
    ($($($ty:ident)*: $is_integer:literal, |$value:ident| $key:expr, |$by:pat_param| $step:expr;)*) => {$($(
        #[device]
        impl Key for $ty {
            const __SKEL_PRIMITIVE: Option<Primitive<Self>> = Some(Primitive(PhantomData));
            const __SKEL_BITS: u32 = 8 * size_of::<$ty>() as u32;
            const __SKEL_IS_INTEGER: bool = $is_integer;

            fn __skel_step(self, $by: u8) -> Self {
                let $value = self;
                $step
            }

            fn sort_key(self) -> u64 {
                let $value = self;
                $key
            }
        }
    )*)*};
}

keys! {
    bool char: false, |value| value as u64, |_| value;
    u8: true, |value| value as u64, |by| value.wrapping_add(by);
    u16 u32 usize: true, |value| value as u64, |by| value.wrapping_add(by as Self);
    u64: true, |value| value, |by| value.wrapping_add(by as Self);
    i8 i16 i32 isize: true, |value| (value ^ Self::MIN).cast_unsigned() as u64, |by| value.wrapping_add(by as Self);
    i64: true, |value| (value ^ Self::MIN) as u64, |by| value.wrapping_add(by as Self);
    f32: false, |value| u64::from(value.to_bits() ^ ((value.to_bits() as i32 >> 31) as u32 | 1 << 31)), |_| value;
    f64: false, |value| value.to_bits() ^ ((value.to_bits() as i64 >> 63) as u64 | 1 << 63), |_| value;
}

#[device]
impl<K: Key> Key for Reverse<K> {
    const __SKEL_PRIMITIVE: Option<Primitive<Self>> = primitive_if(is_primitive::<K>());
    const __SKEL_BITS: u32 = K::__SKEL_BITS;

    fn sort_key(self) -> u64 {
        self.0.sort_key() ^ low_bits(K::__SKEL_BITS as i32)
    }

    fn __skel_word(self, from: i32) -> u64 {
        let within_the_key = low_bits(K::__SKEL_BITS as i32 - from) & !low_bits(-from);
        self.0.__skel_word(from) ^ within_the_key
    }
}

#[device]
impl<K: Key, const N: usize> Key for [K; N] {
    const __SKEL_PRIMITIVE: Option<Primitive<Self>> = primitive_if(is_primitive::<K>());
    const __SKEL_BITS: u32 = N as u32 * K::__SKEL_BITS;

    fn sort_key(self) -> u64 {
        leading_word(self)
    }

    fn __skel_word(self, from: i32) -> u64 {
        let (mut word, mut end) = (0, Self::__SKEL_BITS as i32);
        for member in self {
            end -= K::__SKEL_BITS as i32;
            word |= member.__skel_word(from - end);
        }
        word
    }
}

macro_rules! tuples {
    ($(($($member:ident $field:tt),*))*) => {$(
        #[device]
        impl<$($member: Key),*> Key for ($($member,)*) {
            const __SKEL_PRIMITIVE: Option<Primitive<Self>> = primitive_if($(is_primitive::<$member>())&&*);
            const __SKEL_BITS: u32 = 0 $(+ $member::__SKEL_BITS)*;

            fn sort_key(self) -> u64 {
                leading_word(self)
            }

            fn __skel_word(self, from: i32) -> u64 {
                let (mut word, mut end) = (0, Self::__SKEL_BITS as i32);
                $(
                    end -= $member::__SKEL_BITS as i32;
                    word |= self.$field.__skel_word(from - end);
                )*
                word
            }
        }
    )*};
}

tuples! {
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10, L 11)
}
