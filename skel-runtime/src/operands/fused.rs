//! A simple expression and the operator that reduces it, in one loop of the CPU.

use std::mem::MaybeUninit;

use skel_cpu::{Fused, loops};

use super::argument::{Argument, Arguments, Function};
use super::functions::Bound;
use super::reader::Reader;
use crate::storage::{Cell, Rows};

pub struct Reduction<'a, E, O> {
    expr: &'a E,
    operator: &'a O,
}

impl<'a, E, F, Values, A> Reduction<'a, E, Bound<F, Values, A>> {
    /// There is none if the values depend on their rows, or are in memory already.
    #[inline(always)]
    pub fn new<T>(
        expr: &'a E,
        operator: &'a Bound<F, Values, A>,
        rows: Option<Rows>,
    ) -> Option<Self>
    where
        E: Argument<T>,
    {
        let suits = can_fuse::<T, E>() && rows.is_none();
        suits.then_some(Reduction { expr, operator })
    }
}

const fn can_fuse<T, E: Argument<T>>() -> bool {
    loops::has_chunks::<T>() && !E::Reader::HAS_EDGES && !E::Reader::IS_A_LOAD
}

// SAFETY: it calls its namesake, and `new` makes none that would not.
unsafe impl<T: Copy, E: Argument<T>, F: Function<(T, (T, Values)), T>, Values, A: Arguments<Values>>
    Fused<T> for Reduction<'_, E, Bound<F, Values, A>>
{
    unsafe fn fill_groups(&self, start: usize, totals: &mut [MaybeUninit<T>], reads_ahead: bool) {
        if const { can_fuse::<T, E>() } {
            let reader = self.expr.reader_from(Cell { index: start, row: 0, column: start });
            loops::fill_groups(
                totals,
                // SAFETY: the caller vouches for the indices, which are all in one row.
                #[inline(always)]
                move |offset| unsafe { reader.read(offset) },
                #[inline(always)]
                move |offset, count| {
                    if reads_ahead {
                        reader.read_ahead(offset, count);
                    }
                },
                self.operator.closure(),
            );
        }
    }
}
