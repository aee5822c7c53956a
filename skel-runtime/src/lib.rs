//! The contexts, containers and skeletons of `skel`, which documents them.
//!
//! A skeleton call describes its input as a `Plan`, cuts it into one part for each device, and
//! runs each part on the CPU back end or on an `Accelerator`.

#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("skel needs a 64-bit, little-endian host");

// Skeletons compose from others, whose generated code names `::skel`.
extern crate self as skel;

mod accelerator;
mod call;
mod cluster;
mod context;
mod device_info;
mod distribution;
mod element;
mod error;
mod expr;
mod files;
mod indices;
mod lanes;
pub mod math;
mod matrix;
mod offsets;
mod operand;
mod options;
mod plan;
mod pool;
mod ragged;
mod reader;
mod rows;
mod schedule;
mod select;
mod shape;
mod skeletons;
mod stats;
mod storage;
mod stored;
mod trace;
mod vector;
mod view;
mod window;
mod witness;

pub use context::Context;
pub use device_info::{DeviceInfo, devices};
pub use distribution::Distribution;
pub use element::{Element, Integer, Key, Real};
pub use error::{Error, Result};
pub use expr::{Expr, Target};
pub use lanes::CpuPath;
pub use matrix::Matrix;
pub use operand::{Argument, SliceArgument};
pub use options::Options;
pub use ragged::{Ragged, Segmented};
pub use shape::Shape;
pub use skel_codegen::Dialect;
/// The `mpi` crate, in the version that [`Context::cluster_over`] takes.
#[cfg(feature = "mpi")]
pub use skel_mpi::mpi;
pub use skeletons::{Bin, Boundary, Neighbourhood, SegmentArgument, SegmentTarget};
pub use stats::Stats;
pub use vector::Vector;
pub use view::{View, ViewMut};

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use skel_ir::{Callee, Define, Definition, Scalar, Type, syntax};

    pub use crate::__enumeration as enumeration;
    pub use crate::call::Call;
    pub use crate::element::{
        DeviceType, HostLayout, LeafReader, Leaves, enum_layout, enum_scalar, is_element,
        record_layout, same_record,
    };
    pub use crate::math::{adapters, with_fma};
    pub use crate::operand::{Function, Whole};
    pub use crate::skeletons::for_glue::*;
    pub use crate::witness::*;
}

/// No lock is held across a user's code, so a poisoned one guards nothing half done.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
