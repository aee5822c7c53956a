use skel::prelude::*;

#[skeleton(update)]
fn scale(y: &mut f32, a: f32) {
    *y *= a;
}

fn main() -> skel::Result<()> {
    let ctx = Context::new()?;
    let mut y = ctx.vector(vec![1.0_f32]);
    scale::update(&mut y, 2.0_f64)?;
    Ok(())
}
