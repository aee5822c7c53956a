//! A run of float operations, whose running total stays in the processor's registers.
//!
//! Storing each result would limit a gang to one operation a cycle.

use super::Machine;
use super::isa::{Isa, Job};
use super::vector::{CHUNK_BYTES, Vector};

/// What a link does with its two operands. Unless it compares them, that is the new total.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Copy,
    Neg,
    Abs,
    Sqrt,
    Square,
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    /// These add the product to the total, or take it away, and round twice.
    AddProduct,
    SubProduct,
    AddSquare,
    /// These round once.
    MulAdd,
    MulSub,
    /// The total times the first, plus the second, rounded once.
    ScaleAndAdd,
    /// The first is a mask. The second replaces the total where that is set, or where it is not.
    ReplaceIf,
    ReplaceUnless,
    Less,
    LessOrEqual,
    Equal,
}

/// Where an operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Total,
    Varying,
    Uniform,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    form: u32,
    operands: [u32; 2],
    /// The register that gets the result, if the form says so.
    result: u32,
}

/// The position among [`FORMS`], if it is there. Without gaps, the numbers make one table of jumps.
const fn position(action: Action, [left, right]: [Source; 2]) -> Option<u32> {
    let mut position = 0;
    while position < FORMS.len() {
        let (own, [first, second]) = FORMS[position];
        if own as u8 == action as u8 && first as u8 == left as u8 && second as u8 == right as u8 {
            return Some(position as u32);
        }
        position += 1;
    }
    None
}

const END: u32 = 2 * FORMS.len() as u32;

const fn form(action: Action, sources: [Source; 2], stores: bool) -> u32 {
    2 * position(action, sources).expect("the link exists") + stores as u32
}

impl Link {
    /// It ends each chain, which spares a test in each link.
    pub const END: Link = Link { form: END, operands: [0; 2], result: 0 };

    /// Whether an action is compiled for these sources.
    pub fn exists(action: Action, sources: [Source; 2]) -> bool {
        position(action, sources).is_some()
    }

    /// One that exists.
    pub fn new(
        action: Action,
        sources: [Source; 2],
        operands: [u32; 2],
        result: Option<u32>,
    ) -> Link {
        Link {
            form: form(action, sources, result.is_some()),
            operands,
            result: result.unwrap_or(0),
        }
    }
}

/// The lanes that a chain works on at a time.
#[derive(Clone, Copy)]
struct Chunk {
    frame: *mut u8,
    /// Its position in its block.
    position: usize,
    scalars: *const u64,
}

impl Chunk {
    #[inline(always)]
    fn vectors<V: Vector>(self, register: u32) -> *mut V {
        self.frame.wrapping_add(self.position * CHUNK_BYTES + register as usize).cast()
    }

    /// A chunk of `f64` has half of a mask.
    #[inline(always)]
    fn mask<V: Vector>(self, register: u32) -> (*mut u8, bool) {
        let is_half = V::LANES * CHUNK_BYTES / size_of::<V>() == 32;
        (self.frame.wrapping_add(register as usize + 4 * self.position), is_half)
    }

    #[inline(always)]
    unsafe fn read_mask<V: Vector>(self, register: u32) -> u64 {
        let (at, is_half) = self.mask::<V>(register);
        // SAFETY: the caller vouches for the register.
        unsafe { if is_half { at.cast::<u32>().read().into() } else { at.cast::<u64>().read() } }
    }

    #[inline(always)]
    unsafe fn write_mask<V: Vector>(self, register: u32, mask: u64) {
        let (at, is_half) = self.mask::<V>(register);
        // SAFETY: the caller vouches for the register.
        unsafe {
            if is_half { at.cast::<u32>().write(mask as u32) } else { at.cast::<u64>().write(mask) }
        }
    }
}

/// Lists each action with the sources that it is compiled for. `T`, `V` and `U` are those of
/// [`Source`]; an operand that is not used is `T`.
macro_rules! links {
    (
        $($action:ident [$($left:ident $right:ident),*] |$total:pat_param, $a:pat_param, $b:pat_param| $value:expr;)*
        @choose $($choice:ident [$($other:ident),*] |$mask:ident| $chosen:expr;)*
        @compare $($comparison:ident [$($first:ident $second:ident),*] $test:ident;)*
    ) => {
        const FORMS: &[(Action, [Source; 2])] = &[
            $($((Action::$action, [source!($left), source!($right)]),)*)*
            $($((Action::$choice, [Source::Varying, source!($other)]),)*)*
            $($((Action::$comparison, [source!($first), source!($second)]),)*)*
        ];

        #[inline(always)]
        unsafe fn run<V: Vector>(chunk: Chunk, mut next: *const Link) {
            let count = CHUNK_BYTES / size_of::<V>();
            // SAFETY: the links name registers of their class, and the last is the end.
            unsafe {
                let mut total: V::Chunk = std::mem::zeroed();
                loop {
                    let (link, [left, right]) = (&*next, (*next).operands);
                    next = next.add(1);
                    macro_rules! change {
                        ($first_source:ident, $second_source:ident, |$k:ident, $old:pat_param, $x:pat_param, $y:pat_param| $new:expr) => {{
                            let (left, right) = (prepare!($first_source, chunk, left), prepare!($second_source, chunk, right));
                            each!($k < count, {
                                let ($old, $x, $y) = (total[$k], read!($first_source, left, total, $k), read!($second_source, right, total, $k));
                                total[$k] = $new;
                            });
                        }};
                    }
                    let result = chunk.vectors::<V>(link.result).cast::<V::Chunk>();
                    match link.form {
                        $($(
                            form!($action, $left, $right, false) => change!($left, $right, |k, $total, $a, $b| $value),
                            form!($action, $left, $right, true) => {
                                change!($left, $right, |k, $total, $a, $b| $value);
                                result.write(total);
                            }
                        )*)*
                        $($(
                            form!($choice, V, $other, false) | form!($choice, V, $other, true) => {
                                let $mask = chunk.read_mask::<V>(left);
                                change!(T, $other, |k, kept, _, other| kept.blend(other, $chosen, k));
                                if link.form == form!($choice, V, $other, true) {
                                    result.write(total);
                                }
                            }
                        )*)*
                        $($(
                            form!($comparison, $first, $second, true) => {
                                let mut mask = 0;
                                change!($first, $second, |k, same, a, b| {
                                    mask |= a.$test(b) << (k * V::LANES);
                                    same
                                });
                                chunk.write_mask::<V>(link.result, mask);
                            }
                        )*)*
                        END => return,
                        _ => std::hint::unreachable_unchecked(),
                    }
                }
            }
        }
    };
}

/// Only a named constant can be a pattern.
struct Form<const NUMBER: u32>;

impl<const NUMBER: u32> Form<NUMBER> {
    const NUMBER: u32 = NUMBER;
}

macro_rules! form {
    ($action:ident, $left:ident, $right:ident, $stores:literal) => {
        Form::<{ form(Action::$action, [source!($left), source!($right)], $stores) }>::NUMBER
    };
}

/// A `for` loop would take far longer to compile, this many times over.
macro_rules! each {
    ($k:ident < $count:ident, $body:expr) => {
        let mut $k = 0;
        while $k < $count {
            $body;
            $k += 1;
        }
    };
}

macro_rules! source {
    (T) => {
        Source::Total
    };
    (V) => {
        Source::Varying
    };
    (U) => {
        Source::Uniform
    };
}

macro_rules! prepare {
    (T, $chunk:ident, $register:ident) => {
        $register
    };
    (V, $chunk:ident, $register:ident) => {
        $chunk.vectors::<V>($register)
    };
    (U, $chunk:ident, $register:ident) => {
        V::splat($chunk.scalars.add($register as usize).read())
    };
}

macro_rules! read {
    (T, $prepared:ident, $total:ident, $k:ident) => {{
        let _ = $prepared;
        $total[$k]
    }};
    (V, $prepared:ident, $total:ident, $k:ident) => {
        $prepared.add($k).read()
    };
    (U, $prepared:ident, $total:ident, $k:ident) => {
        $prepared
    };
}

links! {
    Copy [V T, U T] |_, a, _| a;
    Neg [T T, V T] |_, a, _| a.neg();
    Abs [T T, V T] |_, a, _| a.abs();
    Sqrt [T T, V T] |_, a, _| a.sqrt();
    Square [T T, V T] |_, a, _| a.mul(a);
    Add [T V, T U, V V, V U] |_, a, b| a.add(b);
    Sub [T V, T U, V T, U T, V V, V U, U V] |_, a, b| a.sub(b);
    Mul [T V, T U, V V, V U] |_, a, b| a.mul(b);
    Div [T V, T U, V T, U T] |_, a, b| a.div(b);
    Min [T V, T U, V T, U T] |_, a, b| a.min(b);
    Max [T V, T U, V T, U T] |_, a, b| a.max(b);
    AddProduct [V V, V U] |total, a, b| total.add(a.mul(b));
    SubProduct [V V, V U] |total, a, b| total.sub(a.mul(b));
    AddSquare [V T] |total, a, _| total.add(a.mul(a));
    MulAdd [V V, V U] |total, a, b| a.mul_add(b, total);
    MulSub [V V, V U] |total, a, b| a.mul_sub(b, total);
    ScaleAndAdd [V V, V U, U V, U U] |total, a, b| total.mul_add(a, b);
    @choose
    ReplaceIf [V, U] |mask| mask;
    ReplaceUnless [V, U] |mask| !mask;
    @compare
    Less [T V, T U, V T, U T] less;
    LessOrEqual [T V, T U, V T, U T] less_or_equal;
    Equal [T T, T V, T U] equal;
}

/// Runs links on `f64` if it `IS_WIDE`, and else on `f32`.
pub struct Chain<const IS_WIDE: bool>;

impl<const IS_WIDE: bool> Job for Chain<IS_WIDE> {
    type Operands = [Link];
    const GAINS_FROM_WIDTH: bool = true;

    #[inline(always)]
    unsafe fn run<I: Isa>(machine: &mut Machine, links: &[Link]) {
        let scalars = machine.scalars;
        // SAFETY: the caller vouches for the links.
        unsafe {
            if IS_WIDE {
                for (block, position) in machine.active_halves() {
                    run::<I::Wide>(Chunk { frame: block.frame, position, scalars }, links.as_ptr());
                }
            } else {
                for block in machine.active_blocks() {
                    run::<I::Narrow>(
                        Chunk { frame: block.frame, position: 0, scalars },
                        links.as_ptr(),
                    );
                }
            }
        }
    }
}
