use skel::prelude::*;

use std::sync::atomic::{AtomicU32, Ordering};

static COUNT: AtomicU32 = AtomicU32::new(0);

#[skeleton(map)]
fn f(x: u32) -> u32 {
    COUNT.fetch_add(x, Ordering::Relaxed)
}

fn main() {}
