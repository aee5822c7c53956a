use skel::prelude::*;

#[skeleton(map)]
struct Point;

fn main() {}
