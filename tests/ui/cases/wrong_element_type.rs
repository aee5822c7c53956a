use skel::prelude::*;

#[skeleton(map)]
fn f(x: f32) -> f32 {
    x * x
}

fn main() -> skel::Result<()> {
    let ctx = Context::new()?;
    let x = ctx.vector(vec![1_u32]);
    f::map(&x).eval()?;
    Ok(())
}
