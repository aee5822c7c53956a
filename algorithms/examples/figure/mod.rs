//! Saves the examples' plots, as SVG or PNG.

#[allow(dead_code, reason = "each example draws some")]
pub mod charts;

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use plotters::coord::Shift;
use plotters::prelude::*;

pub const FONT: &str = "sans-serif";

pub trait Figure {
    fn draw<B: DrawingBackend<ErrorType: 'static>>(
        &self,
        area: &DrawingArea<B, Shift>,
    ) -> Result<()>;

    /// In pixels.
    fn size(&self) -> (u32, u32) {
        (1100, 700)
    }

    fn save(&self, path: &Path) -> Result<()> {
        plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| anyhow!("the font is broken"))?;
        let (size, mut bytes) = (self.size(), Vec::new());
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => {
                let mut text = String::new();
                paint(self, SVGBackend::with_string(&mut text, size))?;
                bytes = text.into_bytes();
            }
            Some("png") => {
                let mut pixels = vec![0; (3 * size.0 * size.1) as usize];
                paint(self, BitMapBackend::with_buffer(&mut pixels, size))?;
                let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
                encoder.set_color(png::ColorType::Rgb);
                encoder.write_header()?.write_image_data(&pixels)?;
            }
            _ => bail!("cannot write {}: a plot's name must end in .svg or .png", path.display()),
        }
        replace(path, &bytes)
    }
}

/// Replaces a file in one step.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let draft = path.with_added_extension("draft");
    let outcome = std::fs::write(&draft, bytes).and_then(|()| std::fs::rename(&draft, path));
    outcome
        .inspect_err(|_| drop(std::fs::remove_file(&draft)))
        .with_context(|| format!("cannot write {}", path.display()))
}

fn paint(
    figure: &(impl Figure + ?Sized),
    backend: impl DrawingBackend<ErrorType: 'static>,
) -> Result<()> {
    let area = backend.into_drawing_area();
    area.fill(&WHITE)?;
    figure.draw(&area)?;
    Ok(area.present()?)
}
