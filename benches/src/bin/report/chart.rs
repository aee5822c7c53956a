//! A line for each job, and on it a dot for each size and device.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use skel_benches::Row;

use crate::figure::{FONT, Figure};

const DEVICES: [(&str, RGBColor, f64); 4] = [
    ("cpu", RGBColor(0, 90, 181), -0.18),
    ("opencl", RGBColor(230, 120, 0), 0.18),
    ("cpu,opencl", RGBColor(150, 60, 150), 0.0),
    ("cuda", RGBColor(60, 150, 0), 0.0),
];

pub struct Ratios<'a>(pub &'a [Row]);

impl Figure for Ratios<'_> {
    fn size(&self) -> (u32, u32) {
        (1100, 120 + 19 * self.0.chunk_by(|a, b| a.job == b.job).count() as u32)
    }

    fn draw<B: DrawingBackend<ErrorType: 'static>>(
        &self,
        area: &DrawingArea<B, Shift>,
    ) -> anyhow::Result<()> {
        let jobs = Vec::from_iter(self.0.chunk_by(|a, b| a.job == b.job));
        let powers = || self.0.iter().map(|row| row.ratio.log2());
        let left = powers().fold(-1.0, f64::min).floor() - 0.2;
        let right = powers().fold(1.0, f64::max).ceil() + 0.2;
        let (top, bottom) = (0.7, 0.3 - jobs.len() as f64);
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .margin_left(320)
            .x_label_area_size(44)
            .build_cartesian_2d(left..right, bottom..top)?;
        chart
            .configure_mesh()
            .disable_y_mesh()
            .max_light_lines(1)
            .label_style((FONT, 15))
            .x_label_formatter(&|power| format!("{}×", (power.exp2() * 1e3).round() / 1e3))
            .x_desc("Our speed over the fastest peer's. A larger dot is a larger size.")
            .draw()?;
        chart.draw_series(LineSeries::new([(0.0, bottom), (0.0, top)], BLACK.stroke_width(2)))?;
        let label = TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Right, VPos::Center));
        for (line, rows) in jobs.iter().enumerate() {
            let height = -(line as f64);
            let ends = [(left, height), (right, height)];
            chart.draw_series(LineSeries::new(ends, BLACK.mix(0.12)))?;
            let (x, y) = chart.backend_coord(&ends[0]);
            area.draw_text(&rows[0].job, &label, (x - 8, y))?;
        }
        for (device, colour, shift) in DEVICES {
            if self.0.iter().all(|row| row.device != device) {
                continue;
            }
            let dots = jobs.iter().enumerate().flat_map(|(line, rows)| {
                let own = Vec::from_iter(rows.iter().filter(|row| row.device == device));
                (0..own.len()).map(move |size| {
                    let place = (own[size].ratio.log2(), shift - line as f64);
                    let radius = 2 + 4 * (size as i32 + 1) / own.len() as i32;
                    Circle::new(place, radius, colour.mix(0.75).filled())
                })
            });
            let series = chart.draw_series(dots)?.label(device);
            series.legend(move |(x, y)| Circle::new((x + 8, y), 6, colour.filled()));
        }
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::LowerRight)
            .background_style(WHITE)
            .border_style(BLACK);
        Ok(legend.label_font((FONT, 15)).draw()?)
    }
}
