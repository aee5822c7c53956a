//! Boost.Compute and CLBlast, on the device that we use.

use std::cell::LazyCell;
use std::ffi::{CString, c_char, c_void};
use std::marker::PhantomData;

use skel::Real;

type Handle = *mut c_void;

functions! {
    fn device_open(name: *const c_char) -> Handle;
    fn buffer_new(queue: Handle, bytes: usize) -> Handle;
    fn buffer_free(buffer: Handle);
    fn buffer_write(queue: Handle, to: Handle, from: *const c_void);
    fn buffer_read(queue: Handle, from: Handle, to: *mut c_void);
    fn compute_sum(queue: Handle, x: Handle) -> f32;
    fn compute_dot(queue: Handle, x: Handle, y: Handle) -> f32;
    fn compute_map(queue: Handle, x: Handle, out: Handle);
    fn compute_scan(queue: Handle, x: Handle, out: Handle);
    fn compute_filter(queue: Handle, x: Handle, out: Handle) -> usize;
    fn compute_sort(queue: Handle, keys: Handle);
    fn clblast_f32(queue: Handle, a: Handle, b: Handle, c: Handle, side: usize);
    fn clblast_f64(queue: Handle, a: Handle, b: Handle, c: Handle, side: usize);
}

thread_local! {
    static QUEUE: LazyCell<Handle> = LazyCell::new(|| {
        let name = CString::new(crate::open("opencl").devices().remove(0).name).unwrap();
        // SAFETY: the name ends with a zero.
        unsafe { device_open(name.as_ptr()) }
    });
}

fn queue() -> Handle {
    QUEUE.with(|queue| **queue)
}

/// Numbers on the device.
pub struct Buffer<T> {
    handle: Handle,
    len: usize,
    element: PhantomData<T>,
}

/// A buffer of each slice, unless these peers are not there.
pub fn buffers<T: Copy, const N: usize>(slices: [&[T]; N]) -> Option<[Buffer<T>; N]> {
    let upload = |values: &[T]| {
        // SAFETY: the queue is open.
        let handle = unsafe { buffer_new(queue(), size_of_val(values)) };
        let mut buffer = Buffer { handle, len: values.len(), element: PhantomData };
        buffer.write(values);
        buffer
    };
    assert!(slices.iter().all(|slice| slice.len() == slices[0].len()));
    (cfg!(feature = "opencl") && super::is_built()).then(|| slices.map(upload))
}

impl<T: Copy> Buffer<T> {
    pub fn write(&mut self, values: &[T]) {
        // SAFETY: there are enough values.
        unsafe { buffer_write(queue(), self.handle, values[..self.len].as_ptr().cast()) }
    }

    pub fn read(&self, values: &mut [T]) {
        // SAFETY: there is room for them, and they were written as `T`.
        unsafe { buffer_read(queue(), self.handle, values[..self.len].as_mut_ptr().cast()) }
    }

    pub fn starts_with(&self, expected: &[T]) -> bool
    where
        T: Default + PartialEq,
    {
        let mut values = vec![T::default(); self.len];
        self.read(&mut values);
        values.starts_with(expected)
    }

    /// Its handle, for a call that takes it to be as long as another.
    fn beside(&self, other: &Self) -> Handle {
        assert_eq!(self.len, other.len);
        self.handle
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: nothing else has the handle.
        unsafe { buffer_free(self.handle) }
    }
}

pub fn sum(x: &Buffer<f32>) -> f32 {
    // SAFETY: it reads its own buffer.
    unsafe { compute_sum(queue(), x.handle) }
}

pub fn dot(x: &Buffer<f32>, y: &Buffer<f32>) -> f32 {
    // SAFETY: they are equally long.
    unsafe { compute_dot(queue(), x.handle, y.beside(x)) }
}

pub fn map(x: &Buffer<f32>, out: &mut Buffer<f32>) {
    // SAFETY: they are equally long.
    unsafe { compute_map(queue(), x.handle, out.beside(x)) }
}

pub fn scan(x: &Buffer<f32>, out: &mut Buffer<f32>) {
    // SAFETY: they are equally long.
    unsafe { compute_scan(queue(), x.handle, out.beside(x)) }
}

pub fn filter(x: &Buffer<u32>, out: &mut Buffer<u32>) -> usize {
    // SAFETY: they are equally long.
    unsafe { compute_filter(queue(), x.handle, out.beside(x)) }
}

pub fn sort(keys: &mut Buffer<u32>) {
    // SAFETY: it changes its own buffer.
    unsafe { compute_sort(queue(), keys.handle) }
}

/// Of square matrices that lie row after row.
pub fn product<T: Real>(a: &Buffer<T>, b: &Buffer<T>, c: &mut Buffer<T>) {
    let gemm = if size_of::<T>() == 4 { clblast_f32 } else { clblast_f64 };
    // SAFETY: they are equally long, and hold that kind of float.
    unsafe { gemm(queue(), a.handle, b.beside(a), c.beside(a), a.len.isqrt()) }
}
