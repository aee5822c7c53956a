use skel::prelude::*;

#[skeleton(map)]
fn f(x: f32) -> f32 {
    x * x
}

fn main() -> skel::Result<()> {
    f::map(vec![1.0_f32]).eval()?;
    Ok(())
}
