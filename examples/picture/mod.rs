//! Saves a matrix of brightness as a PNG.

use std::error::Error;
use std::path::PathBuf;

use skel::prelude::*;

/// From black through red and yellow to white, for values from 0 to 1.
#[skeleton(map)]
fn glow(brightness: f32) -> [u8; 3] {
    [0.0, 1.0, 2.0].map(|start: f32| (255.0 * (3.0 * brightness - start)) as u8)
}

/// Writes to the file that the first argument names, or else to `default`.
pub fn save(
    brightness: impl Expr<Item = f32, Shape = (usize, usize)>,
    default: &str,
) -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).map_or(default.into(), PathBuf::from);
    let (pixels, mut bytes) = (glow::map(brightness).eval()?, Vec::new());
    let mut encoder = png::Encoder::new(&mut bytes, pixels.columns() as u32, pixels.rows() as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(pixels.as_slice()?.as_flattened())?;
    std::fs::write(&path, bytes)
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    println!("wrote {} on {}", path.display(), pixels.context());
    Ok(())
}
