//! How the CPU reads an operand. A reader inlines into one loop with the readers around it.

use std::mem::MaybeUninit;
use std::ops::Range;

pub trait Reader<T>: Copy {
    /// Whether [`inside`](Self::inside) ever leaves something out.
    const HAS_EDGES: bool = false;
    /// Whether it only loads a value.
    const IS_A_LOAD: bool = false;

    /// # Safety
    ///
    /// The operand has a value at this distance from the start, and it is current on the host.
    unsafe fn read(&self, offset: usize) -> T;

    /// Those of the offsets that are away from the edges of all stencils.
    #[inline(always)]
    fn inside(&self, offsets: Range<usize>) -> Range<usize> {
        offsets
    }

    /// # Safety
    ///
    /// As for `read`, and the offset is inside.
    #[inline(always)]
    unsafe fn read_inside(&self, offset: usize) -> T {
        // SAFETY: the caller vouches for it.
        unsafe { self.read(offset) }
    }

    /// Says which values the whole loop will read next.
    #[inline(always)]
    fn read_ahead(&self, offset: usize, count: usize) {
        let mut census = Stretch::default();
        self.ask_for(&mut census);
        self.ask_for(&mut Stretch {
            offset,
            count,
            streams: census.distinct,
            ..Stretch::default()
        });
    }

    #[inline(always)]
    fn ask_for(&self, _next: &mut Stretch) {}
}

/// The offsets that a loop reads next, in each of its streams.
#[derive(Default)]
pub struct Stretch {
    offset: usize,
    count: usize,
    streams: usize,
    /// How many of the streams so far were new.
    distinct: usize,
    /// Where the latest streams start. A formula may name one often, and a prefetch costs a load.
    asked: [Option<usize>; 4],
}

impl Stretch {
    #[inline(always)]
    pub fn prefetch<T>(&mut self, stream: *const T) {
        let (start, [a, b, c, d]) = (Some(stream.addr()), self.asked);
        if start != a && start != b && start != c && start != d {
            skel_cpu::read_ahead(stream.wrapping_add(self.offset), self.count, self.streams);
            self.distinct += 1;
        }
        self.asked = [start, a, b, c];
    }
}

impl<T, Rest, First: Reader<T>, Others: Reader<Rest>> Reader<(T, Rest)> for (First, Others) {
    const HAS_EDGES: bool = First::HAS_EDGES || Others::HAS_EDGES;

    #[inline(always)]
    fn inside(&self, offsets: Range<usize>) -> Range<usize> {
        self.1.inside(self.0.inside(offsets))
    }

    #[inline(always)]
    unsafe fn read_inside(&self, offset: usize) -> (T, Rest) {
        // SAFETY: it is inside for both.
        unsafe { (self.0.read_inside(offset), self.1.read_inside(offset)) }
    }

    #[inline(always)]
    unsafe fn read(&self, offset: usize) -> (T, Rest) {
        // SAFETY: the operands of a call have the same length.
        unsafe { (self.0.read(offset), self.1.read(offset)) }
    }

    #[inline(always)]
    fn ask_for(&self, next: &mut Stretch) {
        self.0.ask_for(next);
        self.1.ask_for(next);
    }
}

#[derive(Clone, Copy)]
pub struct Repeat<T>(pub T);

impl<T: Copy> Reader<T> for Repeat<T> {
    #[inline(always)]
    unsafe fn read(&self, _: usize) -> T {
        self.0
    }
}

impl<T: Copy> Reader<T> for *const T {
    const IS_A_LOAD: bool = true;

    #[inline(always)]
    unsafe fn read(&self, offset: usize) -> T {
        // SAFETY: the caller vouches for the element.
        unsafe { *self.add(offset) }
    }

    #[inline(always)]
    fn ask_for(&self, next: &mut Stretch) {
        next.prefetch(*self);
    }
}

/// As `array::from_fn`, which is not always inlined, and then computes the neighbours that nobody reads.
#[inline(always)]
pub fn array_of<T: Copy, const N: usize>(element: impl Fn(usize) -> T) -> [T; N] {
    let mut array = MaybeUninit::<[T; N]>::uninit();
    // SAFETY: the loop writes each element.
    unsafe {
        for position in 0..N {
            array.as_mut_ptr().cast::<T>().add(position).write(element(position));
        }
        array.assume_init()
    }
}
