use skel::prelude::*;

#[device]
unsafe fn f() {}

fn main() {}
