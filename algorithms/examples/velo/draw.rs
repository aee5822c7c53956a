//! An event from above and from the side.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::detector::Hit;
use super::figure::{FONT, Figure};
use super::select::Track;
use super::vertices::Vertex;

pub struct Display<'a>(pub &'a [Hit], pub &'a [Track], pub &'a [Vertex]);

impl Figure for Display<'_> {
    fn draw<B: DrawingBackend<ErrorType: 'static>>(
        &self,
        area: &DrawingArea<B, Shift>,
    ) -> Result<()> {
        let Display(hits, tracks, vertices) = *self;
        let title =
            format!("{} hits, {} tracks and {} vertices", hits.len(), tracks.len(), vertices.len());
        for (axis, half) in area.titled(&title, (FONT, 20))?.split_evenly((2, 1)).iter().enumerate()
        {
            let mut chart = ChartBuilder::on(half)
                .margin(12)
                .x_label_area_size(44)
                .y_label_area_size(64)
                .build_cartesian_2d(-320_f32..780.0, -52_f32..52.0)?;
            chart
                .configure_mesh()
                .disable_mesh()
                .label_style((FONT, 15))
                .x_desc("z (mm)")
                .y_desc(["x (mm)", "y (mm)"][axis])
                .draw()?;
            let place = |hit: &Hit| (hit.z, [hit.x, hit.y][axis]);
            chart.draw_series(tracks.iter().map(|track| {
                let mut points = Vec::from_iter(
                    track.hits[..track.len as usize].iter().map(|&hit| place(&hits[hit as usize])),
                );
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                PathElement::new(points, RGBColor(0, 114, 178).mix(0.6))
            }))?;
            chart.draw_series(hits.iter().map(|hit| Circle::new(place(hit), 1, BLACK.filled())))?;
            let mark = |vertex: &Vertex| {
                Circle::new(
                    (vertex.position[2], vertex.position[axis]),
                    4,
                    RGBColor(213, 94, 0).filled(),
                )
            };
            chart.draw_series(vertices.iter().map(mark))?;
        }
        Ok(())
    }
}
