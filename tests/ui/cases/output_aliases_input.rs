use skel::prelude::*;

#[skeleton(map)]
fn f(x: f32) -> f32 {
    x * x
}

fn main() -> skel::Result<()> {
    let ctx = Context::new()?;
    let mut x = ctx.vector(vec![1.0_f32]);
    f::map(&x).eval_into(&mut x)?;
    Ok(())
}
