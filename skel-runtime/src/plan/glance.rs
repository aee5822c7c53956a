//! What little a short call on the CPU needs to know of its operands.
//!
//! Making a [`Plan`](super::Plan) takes longer than such a call's loop. So its operands are first
//! glanced at, in code that inlines. Whatever is unusual or wrong gives `None`, and is left to the plan.

use std::sync::Arc;

use skel_ir::Define;

use super::demands::{SIMPLE_COST, demands_of};
use super::node::Frame;
use crate::Context;
use crate::storage::{Extent, Rows, Window};

/// A call of fewer operations is over before it could be translated for lanes, or shared out.
pub const SHORT_OPERATIONS: u64 = 1 << 18;
/// A simple one needs no lanes, and its operations are mostly bytes that stream from the cache.
const SHORT_SIMPLE_OPERATIONS: u64 = 1 << 21;
/// It counts those that differ, so a chain of operators may be of any length.
const MOST_FUNCTIONS: usize = 16;

#[derive(Default)]
pub struct Glance<'a> {
    frame: Option<Frame<'a>>,
    /// The context of the slices and scalars.
    of_slices: Option<&'a Context>,
    /// Roughly how many operations an index takes.
    pub(crate) cost: u64,
    /// Those of them that the functions take.
    cost_of_functions: u64,
    variables: usize,
    functions: [Option<Define>; MOST_FUNCTIONS],
    function_count: usize,
    /// Where the latest streams start, so that one that occurs again is weighed once.
    streams: [usize; 4],
}

impl<'a> Glance<'a> {
    /// An operand has these indices.
    #[inline(always)]
    pub(crate) fn indices(&mut self, next: Frame<'a>) -> Option<()> {
        // Ragged rows have to be searched first.
        if let Some(Rows::Ragged(_)) = next.rows {
            return None;
        }
        let known = self.frame.get_or_insert(next);
        let other_segments = known
            .segments
            .zip(next.segments)
            .is_some_and(|(known, next)| !Arc::ptr_eq(known, next));
        known.rows = known.rows.or(next.rows);
        known.segments = known.segments.or(next.segments);
        (known.context.is(next.context) && known.extent == next.extent && !other_segments)
            .then_some(())
    }

    /// An element of the window is read or written for each index.
    #[inline(always)]
    pub(crate) fn elements(&mut self, window: Window<'a>) -> Option<()> {
        self.stream(window, Frame::of(window))
    }

    /// The elements around each index are read.
    #[inline(always)]
    pub(crate) fn neighbourhoods(&mut self, window: Window<'a>) -> Option<()> {
        self.stream(window, Frame::new(&window.storage.context, window.extent))
    }

    #[inline(always)]
    fn stream(&mut self, window: Window<'a>, frame: Frame<'a>) -> Option<()> {
        window.storage.is_settled().then_some(())?;
        let (start, [a, b, c, d]) = (window.address(0).addr(), self.streams);
        if start != a && start != b && start != c && start != d {
            self.streams = [start, a, b, c];
            self.cost = self.cost.saturating_add(window.storage.element.size() as u64);
        }
        self.indices(frame)
    }

    /// Any index may read any of the window.
    #[inline(always)]
    pub(crate) fn slice(&mut self, window: Window<'a>) -> Option<()> {
        let context = &window.storage.context;
        let is_plain = window.segments.is_none() && window.storage.is_settled();
        (is_plain && self.of_slices.get_or_insert(context).is(context)).then_some(())
    }

    /// Each index has a segment or a row of the window.
    #[inline(always)]
    pub(crate) fn segments(&mut self, window: Window<'a>) -> Option<()> {
        let has_offsets = window.segments.is_none_or(|offsets| offsets.starts.is_settled());
        (has_offsets && window.storage.is_settled()).then_some(())?;
        self.indices(Frame::new(&window.storage.context, Extent::Line(window.row_count())))
    }

    #[inline(always)]
    pub(crate) fn call(&mut self, define: Define) -> Option<()> {
        let demands = demands_of(define).ok()?;
        self.cost = self.cost.saturating_add(demands.cost);
        self.cost_of_functions = self.cost_of_functions.saturating_add(demands.cost);
        self.variables += demands.variables;
        let mut known = self.functions[..self.function_count].iter().flatten();
        if !known.any(|&known| std::ptr::fn_addr_eq(known, define)) {
            *self.functions.get_mut(self.function_count)? = Some(define);
            self.function_count += 1;
        }
        Some(())
    }

    /// Each index goes through the functions so far this many times more.
    #[inline(always)]
    pub(crate) fn repeat(&mut self, times: usize) {
        let more = self.cost_of_functions.saturating_mul(times as u64);
        self.cost = self.cost.saturating_add(more);
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = Define> {
        self.functions.iter().flatten().copied()
    }

    #[inline(always)]
    pub(crate) fn is_simple(&self) -> bool {
        self.cost_of_functions < SIMPLE_COST
    }

    /// The indices of the call, if it is a short one on a lone CPU.
    #[inline(always)]
    pub(crate) fn short_frame(&self) -> Option<Frame<'a>> {
        let frame @ Frame { context, extent, .. } = self.frame?;
        let (rows, columns) = extent.rows_and_columns();
        let operations =
            (rows.checked_mul(columns)? as u64).saturating_mul(self.cost.saturating_add(1));
        let streams = self.is_simple() && frame.rows.is_none() && self.of_slices.is_none();
        let most = if streams { SHORT_SIMPLE_OPERATIONS } else { SHORT_OPERATIONS };
        let is_short = (1..most).contains(&operations)
            && context.is_a_lone_cpu()
            && self.of_slices.is_none_or(|other| other.is(context))
            && context.0.lanes.forced != Some(true)
            && !skel_cpu::needs_large_stack(self.variables)
            && context.scope().is_none_or(|scope| scope.failed_pass().is_none());
        is_short.then_some(frame)
    }
}
