//! Thrust on TBB.

functions! {
    fn thrust_sum(x: *const f32, len: usize) -> f32;
    fn thrust_dot(x: *const f32, y: *const f32, len: usize) -> f32;
    fn thrust_map(x: *const f32, out: *mut f32, len: usize);
    fn thrust_scan(x: *const f32, out: *mut f32, len: usize);
    fn thrust_filter(x: *const u32, out: *mut u32, len: usize) -> usize;
    fn thrust_sort(keys: *mut u32, len: usize);
}

pub fn sum(x: &[f32]) -> f32 {
    // SAFETY: the length is that of the slice.
    unsafe { thrust_sum(x.as_ptr(), x.len()) }
}

pub fn dot(x: &[f32], y: &[f32]) -> f32 {
    // SAFETY: both have that many.
    unsafe { thrust_dot(x.as_ptr(), y[..x.len()].as_ptr(), x.len()) }
}

pub fn map(x: &[f32], out: &mut [f32]) {
    // SAFETY: both have that many.
    unsafe { thrust_map(x.as_ptr(), out[..x.len()].as_mut_ptr(), x.len()) }
}

pub fn scan(x: &[f32], out: &mut [f32]) {
    // SAFETY: both have that many.
    unsafe { thrust_scan(x.as_ptr(), out[..x.len()].as_mut_ptr(), x.len()) }
}

pub fn filter(x: &[u32], out: &mut [u32]) -> usize {
    // SAFETY: both have that many.
    unsafe { thrust_filter(x.as_ptr(), out[..x.len()].as_mut_ptr(), x.len()) }
}

pub fn sort(keys: &mut [u32]) {
    // SAFETY: the length is that of the slice.
    unsafe { thrust_sort(keys.as_mut_ptr(), keys.len()) }
}
