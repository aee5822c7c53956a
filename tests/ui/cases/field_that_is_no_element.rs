use skel::prelude::*;

#[derive(Clone, Copy, Element)]
struct Named {
    initial: char,
}

fn main() {}
