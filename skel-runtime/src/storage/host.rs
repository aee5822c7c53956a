//! A container's memory on the host.

use std::alloc::{self, Layout};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use crate::pool::Pool;
use crate::{Error, Result};

/// The allocator returns blocks of this size to the system, and their next use then pays for a
/// fault on every page: more than most skeletons cost.
const LARGE: usize = 128 << 10;
const POOL_LIMIT: usize = 1 << 30;

/// An allocation of the global allocator, so that it can come from a `Vec` and become one.
pub struct HostMemory {
    start: NonNull<u8>,
    layout: Layout,
}

// SAFETY: it owns its bytes, and `Storage` decides who may touch which.
unsafe impl Send for HostMemory {}
// SAFETY: as above.
unsafe impl Sync for HostMemory {}

impl HostMemory {
    pub fn from_vec<T: Copy>(elements: Vec<T>) -> HostMemory {
        let mut elements = ManuallyDrop::new(elements);
        let layout = Layout::array::<T>(elements.capacity()).expect("a Vec has allocated this");
        HostMemory {
            start: NonNull::new(elements.as_mut_ptr().cast()).expect("a Vec is never null"),
            layout,
        }
    }

    /// # Safety
    ///
    /// The memory was allocated for values of `T`, of which the first `len` are initialised.
    pub unsafe fn into_vec<T>(self, len: usize) -> Vec<T> {
        let memory = ManuallyDrop::new(self);
        let capacity = memory.layout.size().checked_div(size_of::<T>()).unwrap_or(len);
        // SAFETY: the layout is that of `capacity` values.
        unsafe { Vec::from_raw_parts(memory.start().cast(), len, capacity) }
    }

    pub fn start(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    fn new(layout: Layout) -> Option<HostMemory> {
        let start = if layout.size() == 0 {
            layout.dangling_ptr()
        } else {
            // SAFETY: the layout is not empty.
            NonNull::new(unsafe { alloc::alloc(layout) })?
        };
        let memory = HostMemory { start, layout };
        memory.ask_for_huge_pages();
        Some(memory)
    }

    /// They take a fraction of the faults.
    fn ask_for_huge_pages(&self) {
        #[cfg(target_os = "linux")]
        {
            const HUGE_PAGE: usize = 2 << 20;
            let skipped = self.start().align_offset(HUGE_PAGE);
            let whole = self.layout.size().saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
            if whole > 0 {
                // SAFETY: the pages lie within the allocation, and the advice changes no byte.
                unsafe {
                    libc::madvise(self.start().add(skipped).cast(), whole, libc::MADV_HUGEPAGE)
                };
            }
        }
    }
}

impl Drop for HostMemory {
    fn drop(&mut self) {
        if self.layout.size() > 0 {
            // SAFETY: the global allocator gave it, with this layout.
            unsafe { alloc::dealloc(self.start(), self.layout) };
        }
    }
}

pub struct HostPool(Pool<Layout, HostMemory>);

impl Default for HostPool {
    fn default() -> Self {
        HostPool(Pool::new(POOL_LIMIT))
    }
}

impl HostPool {
    pub fn allocate(&self, element: Layout, len: usize) -> Result<HostMemory> {
        let bytes = element.size().checked_mul(len);
        let layout = bytes.and_then(|bytes| Layout::from_size_align(bytes, element.align()).ok());
        let memory = layout.and_then(|layout| {
            let kept = if layout.size() >= LARGE { self.0.take(&layout) } else { None };
            kept.or_else(|| HostMemory::new(layout)).or_else(|| {
                self.0.clear();
                HostMemory::new(layout)
            })
        });
        memory.ok_or_else(|| Error::OutOfMemory { device: "cpu".to_string() })
    }

    pub fn release(&self, memory: HostMemory) {
        if memory.layout.size() >= LARGE {
            self.0.give(memory.layout, memory.layout.size(), memory);
        }
    }
}
