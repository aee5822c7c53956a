use skel::prelude::*;

fn helper(x: f32) -> f32 {
    x
}

#[skeleton(map)]
fn f(x: f32) -> f32 {
    (x + 1.0) * helper(x).max(2.0)
}

fn main() -> skel::Result<()> {
    let ctx = Context::new()?;
    let x = ctx.vector(vec![1.0_f32]);
    f::map(&x).eval()?;
    Ok(())
}
