//! The contexts, containers and skeletons of `skel`, which documents them.
//!
//! A skeleton call describes its input as a `Plan`, cuts it into one part for each device, and
//! runs each part on the CPU back end or on an `Accelerator`.

#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("skel needs a 64-bit, little-endian host");

mod accelerator;
mod context;
mod device_info;
mod distribution;
mod element;
mod error;
mod expr;
mod files;
mod indices;
mod matrix;
mod operand;
mod options;
mod plan;
mod pool;
mod schedule;
mod select;
mod skeletons;
mod stats;
mod storage;
mod trace;
mod vector;
mod view;
mod window;
mod witness;

pub use context::Context;
pub use device_info::{DeviceInfo, devices};
pub use distribution::Distribution;
pub use element::{Element, Integer, Real};
pub use error::{Error, Result};
pub use expr::{Expr, Shape, Target};
pub use matrix::Matrix;
pub use operand::{Argument, SliceArgument};
pub use options::Options;
pub use skel_codegen::Dialect;
pub use stats::Stats;
pub use vector::Vector;
pub use view::{View, ViewMut};

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use skel_ir::{Callee, Define, Definition, Fact, Scalar, Type, syntax};

    pub use crate::__enumeration as enumeration;
    pub use crate::element::{
        DeviceType, LeafReader, Leaves, enum_scalar, is_element, same_record,
    };
    pub use crate::operand::{Call, Function, Whole};
    pub use crate::skeletons::{reduce, scan, scan_exclusive, update};
    pub use crate::skeletons::{reduce_columns, reduce_rows, scan_columns, scan_rows};
    pub use crate::witness::*;
}

/// No lock is held across a user's code, so a poisoned one guards nothing half done.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
