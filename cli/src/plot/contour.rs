//! Where a sampled function has one value.

use super::Point;

/// More samples along a side than this cannot be seen.
const MOST_SAMPLES: usize = 600;

pub struct Grid<'a> {
    pub xs: &'a [f64],
    pub ys: &'a [f64],
    /// A row for each x, and NaN where there is no value.
    pub values: &'a [f64],
}

impl Grid<'_> {
    /// A stroke for each triangle of samples that the level crosses.
    pub fn contour(&self, level: f64) -> Vec<[Point; 2]> {
        let intervals = |len: usize| {
            let step = len.div_ceil(MOST_SAMPLES);
            (0..len - 1).step_by(step).map(move |start| (start, (start + step).min(len - 1)))
        };
        let sample = |(i, j): (usize, usize)| {
            (self.xs[i], self.ys[j], self.values[i * self.ys.len() + j] - level)
        };
        let crossing = |[(x0, y0, a), (x1, y1, b)]: [(f64, f64, f64); 2]| {
            let share = a / (a - b);
            ((a < 0.0) != (b < 0.0) && share.is_finite())
                .then_some((x0 + share * (x1 - x0), y0 + share * (y1 - y0)))
        };
        let mut strokes = Vec::new();
        for (left, right) in intervals(self.xs.len()) {
            for (low, high) in intervals(self.ys.len()) {
                for corner in [(left, high), (right, low)] {
                    let [a, b, c] = [(left, low), corner, (right, high)].map(sample);
                    let mut ends = [[a, b], [b, c], [c, a]].into_iter().filter_map(crossing);
                    strokes.extend(ends.next().zip(ends.next()).map(<[Point; 2]>::from));
                }
            }
        }
        strokes
    }
}
