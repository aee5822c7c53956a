//! One value for each index.

use skel::prelude::*;

#[skeleton(map)]
pub fn repeat<I: Element, T: Element>(_index: I, value: T) -> T {
    value
}
