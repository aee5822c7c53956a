use skel::prelude::*;

struct Point;

impl Point {
    #[device]
    fn norm(self) {}
}

fn main() {}
