use skel::prelude::*;

#[skeleton(reduce)]
fn sum(a: f32, b: f32) -> f32 {
    a + b
}

fn main() -> skel::Result<()> {
    let ctx = Context::new()?;
    let x = ctx.vector(vec![1.0_f32]);
    let total: f32 = sum::reduce(&x)?;
    println!("{total}");
    Ok(())
}
