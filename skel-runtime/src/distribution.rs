//! Which device works on which elements.

use std::ops::Range;

use crate::{Context, Error, Result};

/// Where the elements of a container live. It never changes a result.
///
/// ```
/// use skel::prelude::*;
/// let mut x = Context::select("cpu,cpu")?.vector(vec![1_u32, 2, 3]);
/// x.distribute(Distribution::Single(1))?;
/// # skel::Result::Ok(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Distribution {
    /// All on the device with this position in the context.
    Single(usize),
    /// One contiguous block on each device, of about equal length.
    Block,
    /// All on every device.
    Copy,
}

/// The indices that one device works on.
#[derive(Clone, Debug)]
pub struct Part {
    pub device: usize,
    pub range: Range<usize>,
}

impl Distribution {
    pub(crate) fn check(&self, context: &Context) -> Result<()> {
        let devices = context.0.devices.len();
        match self {
            Distribution::Single(device) if *device >= devices => Err(Error::InvalidArgument {
                reason: format!(
                    "there is no device {device}: this context has {devices}, numbered from 0"
                ),
            }),
            _ => Ok(()),
        }
    }

    /// How work on `len` elements is cut. No part is empty.
    pub(crate) fn parts(&self, len: usize, devices: usize) -> Vec<Part> {
        // Cuts at a large power of two let reduce and scan work in whole tiles.
        let grain = 1 << (len / devices / 16).max(1).ilog2();
        let cut = |device: usize| match self {
            _ if device == devices => len,
            Distribution::Single(only) => {
                if device <= *only {
                    0
                } else {
                    len
                }
            }
            _ => (len as u128 * device as u128 / devices as u128) as usize / grain * grain,
        };
        let parts = (0..devices).map(|device| Part { device, range: cut(device)..cut(device + 1) });
        parts.filter(|part| !part.range.is_empty()).collect()
    }
}

/// Runs all parts at once, and waits for all even if one fails.
pub fn for_each_part<R: Send>(
    parts: &[Part],
    run: &(dyn Fn(usize, &Part) -> Result<R> + Sync),
) -> Result<Vec<R>> {
    if let [only] = parts {
        return Ok(vec![run(0, only)?]);
    }
    parts.iter().enumerate().map(|(position, part)| run(position, part)).collect()
}
