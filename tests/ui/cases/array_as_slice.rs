use skel::prelude::*;

#[skeleton(map)]
fn f(i: usize, table: &[f32]) -> f32 {
    table[i]
}

fn main() -> skel::Result<()> {
    let ctx = Context::new()?;
    f::map(ctx.indices(1), &[1.0_f32]).eval()?;
    Ok(())
}
