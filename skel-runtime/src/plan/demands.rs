//! What a user's function takes to run.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use skel_ir::Define;
use skel_ir::lower::{Lowering, with_deep_stack};

use super::Plan;
use crate::Result;

#[derive(Clone, Copy)]
pub struct Demands {
    /// Roughly how many operations a call takes.
    pub cost: u64,
    /// The bytes of its variables.
    pub variables: usize,
}

/// With fewer operations for each index, a call is *simple*: the compiler vectorises it, or memory holds it up.
pub(super) const SIMPLE_COST: u64 = 12;

impl Plan<'_> {
    pub(crate) fn is_simple(&self) -> bool {
        self.cost_of_functions() < SIMPLE_COST
    }

    /// That of all its calls together, since many small functions take as long as a large one.
    pub(crate) fn cost_of_functions(&self) -> u64 {
        let known = self.functions().flat_map(demands_of);
        known.fold(0, |cost, demands| cost.saturating_add(demands.cost))
    }
}

const RECENT_BITS: u32 = 6;

thread_local! {
    /// By a hash of each function's address. This spares a short call the lock.
    static RECENT: [Cell<Option<(Define, Demands)>>; 1 << RECENT_BITS] =
        const { [const { Cell::new(None) }; _] };
}

/// Lowering also finds what no device could run, so that the CPU refuses it too.
#[inline]
pub fn demands_of(define: Define) -> Result<Demands> {
    let hash = (define as usize as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let slot = (hash >> (u64::BITS - RECENT_BITS)) as usize;
    match RECENT.with(|recent| recent[slot].get()) {
        Some((known, demands)) if std::ptr::fn_addr_eq(known, define) => Ok(demands),
        _ => {
            let demands = find(define)?;
            RECENT.with(|recent| recent[slot].set(Some((define, demands))));
            Ok(demands)
        }
    }
}

#[cold]
fn find(define: Define) -> Result<Demands> {
    static KNOWN: RwLock<BTreeMap<usize, Demands>> = RwLock::new(BTreeMap::new());
    if let Some(&demands) =
        KNOWN.read().unwrap_or_else(PoisonError::into_inner).get(&(define as usize))
    {
        return Ok(demands);
    }
    let demands = with_deep_stack(|| measure(define))?;
    KNOWN.write().unwrap_or_else(PoisonError::into_inner).insert(define as usize, demands);
    Ok(demands)
}

fn measure(define: Define) -> Result<Demands> {
    let mut lowering = Lowering::new(crate::math::portable);
    let id = lowering.add(define)?;
    let (function, stack) = (&lowering.program().functions[id], lowering.program().stacks()[id]);
    stack.check(function.name, skel_cpu::MOST_VARIABLES)?;
    Ok(Demands { cost: function.cost, variables: stack.deepest })
}
