//! Where the segments of ragged data start. They stay on the devices, and the host reads only the
//! few that it needs to cut the work.

use std::sync::{Arc, Mutex, OnceLock, Weak};

use skel_macros::skeleton;

use crate::distribution::Part;
use crate::skeletons::{PairOffsets, scan_into};
use crate::storage::Storage;
use crate::window::Extent;
use crate::{Context, Distribution, Error, Expr, Result, Vector};

/// The most elements of a segment that one thread of a device combines by itself.
pub const TILE: usize = 256;

pub struct Offsets {
    /// From zero up to the total, with one more than there are segments.
    pub(crate) starts: Vector<usize>,
    pub(crate) total: usize,
    longest: OnceLock<usize>,
    tiles: OnceLock<Arc<Offsets>>,
    /// Shared between expressions while they last, since they are as large as the elements.
    pub(crate) pairs: Mutex<Weak<PairOffsets>>,
}

#[skeleton(scan, identity = 0)]
fn add_lengths(a: usize, b: usize) -> usize {
    a.saturating_add(b)
}

#[skeleton(reduce, identity = 0)]
pub fn greater(a: usize, b: usize) -> usize {
    a.max(b)
}

#[skeleton(zip)]
fn distance(a: usize, b: usize) -> usize {
    a.abs_diff(b)
}

#[skeleton(map)]
pub fn tiles_in(len: usize, tile: usize) -> usize {
    len.div_ceil(tile)
}

impl Offsets {
    /// The starts are in order, from zero.
    pub(crate) fn new(starts: Vector<usize>) -> Result<Arc<Offsets>> {
        let total = starts.get(starts.len() - 1)?;
        Ok(Arc::new(Offsets {
            starts,
            total,
            longest: OnceLock::new(),
            tiles: OnceLock::new(),
            pairs: Mutex::default(),
        }))
    }

    pub(crate) fn checked(
        context: &Context,
        starts: Vec<usize>,
        total: usize,
    ) -> Result<Arc<Offsets>> {
        let reason = match (starts.first(), starts.windows(2).position(|pair| pair[0] > pair[1])) {
            (None, _) => "there are none; they start with 0, even for no segments".to_string(),
            (Some(first @ 1..), _) => format!("the first is {first}, and not 0"),
            (_, Some(at)) => format!(
                "they fall from {} to {} at position {}",
                starts[at],
                starts[at + 1],
                at + 1
            ),
            _ if starts[starts.len() - 1] != total => {
                format!("the last is {}, but there are {total} elements", starts[starts.len() - 1])
            }
            _ => return Offsets::new(context.vector(starts)),
        };
        Err(Error::InvalidArgument { reason: format!("bad offsets: {reason}") })
    }

    pub(crate) fn from_lengths(lengths: impl Expr<Item = usize>) -> Result<Arc<Offsets>> {
        let starts = scan_into::<add_lengths, (), _, _, _>(lengths, (), 0, |domain, scan| {
            let count = domain.extent.count();
            let too_many =
                || Error::InvalidArgument { reason: format!("{count} segments are too many") };
            let starts: Storage = domain
                .new_output::<usize>(Extent::Line(count.checked_add(1).ok_or_else(too_many)?));
            if let [Part { device, .. }] = domain.parts()?[..]
                && domain.context.accelerator(device).is_some()
            {
                starts.reserve_on(device, 0..count + 1)?;
            }
            // SAFETY: there is room for it, and nothing else has the new storage.
            unsafe { starts.reserve_on_host()?.cast::<usize>().write(0) };
            starts.note_write(None, (0..1).into(), false);
            scan(starts.window().block(1.., ..)?).map(|()| starts)
        })?;
        let offsets = Offsets::new(Vector::new(starts))?;
        if offsets.total > isize::MAX as usize {
            let reason = "the lengths add up to 2^63 or more".to_string();
            return Err(Error::InvalidArgument { reason });
        }
        Ok(offsets)
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn start(&self, segment: usize) -> Result<usize> {
        if segment == 0 { Ok(0) } else { self.starts.get(segment) }
    }

    /// # Safety
    ///
    /// They are current on the host.
    pub(crate) unsafe fn on_host(&self) -> &[usize] {
        // SAFETY: the caller vouches for them.
        unsafe { std::slice::from_raw_parts(self.starts.window().on_host(0), self.starts.len()) }
    }

    /// # Safety
    ///
    /// The start and the end of this segment are current on the host.
    #[inline]
    pub(crate) unsafe fn ends_on_host(&self, segment: usize) -> (usize, usize) {
        // SAFETY: the caller vouches for them.
        unsafe { self.starts.window().on_host::<[usize; 2]>(0).byte_add(8 * segment).read().into() }
    }

    /// The offsets of groups of these segments, each of which is a segment of `groups`.
    pub(crate) fn grouped(&self, groups: &Offsets) -> Result<Arc<Offsets>> {
        Offsets::new(self.starts.gather(&groups.starts).eval()?)
    }

    /// How many segments, each with its start, pass a test that only the first ones pass.
    pub(crate) fn count_while(&self, test: impl Fn(usize, usize) -> bool) -> Result<usize> {
        let (mut passed, mut most) = (0, self.count());
        while passed < most {
            let middle = passed.midpoint(most);
            if test(middle, self.start(middle)?) { passed = middle + 1 } else { most = middle }
        }
        Ok(passed)
    }

    /// Each device's segments. Both segments and elements count as work.
    pub(crate) fn parts(&self, distribution: &Distribution) -> Result<Vec<Part>> {
        let all = self.total + self.count();
        let cut = |weight: usize| match weight {
            0 => Ok(0),
            _ if weight == all => Ok(self.count()),
            _ => self.count_while(|segment, start| start + segment < weight),
        };
        Part::all_scaled(distribution.parts(all, self.starts.context()), cut)
    }

    pub(crate) fn lengths(&self) -> Result<impl Expr<Item = usize, Shape = usize>> {
        Ok(distance::zip(self.starts.view(..self.count())?, self.starts.view(1..)?))
    }

    pub(crate) fn longest(&self) -> Result<usize> {
        cached(&self.longest, || greater::reduce(self.lengths()?)).copied()
    }

    /// The offsets of the segments' tiles, if any has more than one.
    pub(crate) fn tiles(&self) -> Result<Option<&Arc<Offsets>>> {
        let make = || Offsets::from_lengths(tiles_in::map(self.lengths()?, TILE));
        (self.total > TILE && self.longest()? > TILE).then(|| cached(&self.tiles, make)).transpose()
    }

    pub(crate) fn check_same(&self, other: &Offsets) -> Result<()> {
        let describe =
            |own: &Offsets| format!("{} elements in {} segments", own.total, own.count());
        let (left, mut right) = (describe(self), describe(other));
        if left == right {
            if greater::reduce(distance::zip(&self.starts, &other.starts))? == 0 {
                return Ok(());
            }
            right = "as many, with other offsets".to_string();
        }
        Err(Error::Mismatch { left, right })
    }
}

/// No lock is held while the value is made, since that may run on the CPU's pool.
pub fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
