//! Indices as an expression.

use crate::operand::Reader;
use crate::plan::{Node, Plan};
use crate::window::Extent;
use crate::{Argument, Context, Expr};

/// Each index of a shape, which is also their type.
#[derive(Clone)]
pub struct Indices<S> {
    pub context: Context,
    pub shape: S,
}

/// The index at which a run starts.
#[derive(Clone, Copy)]
pub struct Count<S>(S);

macro_rules! indices {
    ($($shape:ty: |$all:pat_param| $extent:expr, |$start:ident| $first:expr, |$from:pat_param, $offset:ident| $next:expr;)*) => {$(
        // SAFETY: the reader needs nothing.
        #[diagnostic::do_not_recommend]
        unsafe impl Argument<$shape> for Indices<$shape> {
            type Reader = Count<$shape>;
            fn describe_to<'a>(&'a self, plan: &mut Plan<'a>) {
                let $all = self.shape;
                plan.nodes.push(Node::Indices(&self.context, $extent));
            }
            #[inline(always)]
            fn reader_from(&self, $start: usize) -> Self::Reader {
                #[allow(unused_variables)]
                let $all = self.shape;
                Count($first)
            }
        }

        #[diagnostic::do_not_recommend]
        impl Expr for Indices<$shape> {
            type Item = $shape;
            type Shape = $shape;
        }

        impl Reader<$shape> for Count<$shape> {
            #[inline(always)]
            unsafe fn read(&self, $offset: usize) -> $shape {
                let $from = self.0;
                $next
            }
        }
    )*};
}

indices! {
    usize: |len| Extent::Line(len), |start| start, |from, offset| from + offset;
    // A run ends with its row.
    (usize, usize): |(rows, columns)| Extent::Grid(rows, columns),
        |start| (start / columns, start % columns), |(row, column), offset| (row, column + offset);
}
