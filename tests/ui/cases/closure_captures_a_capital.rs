#![allow(non_snake_case)]
use skel::prelude::*;

fn main() {
    let (x, T) = (Context::new().unwrap().vector(vec![1.0_f32]), 300.0_f32);
    let _ = skel::map!(&x, |x| x / T);
}
