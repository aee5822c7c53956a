//! The figure of `skel rv`.

use skel_algorithms::orbit::{Observation, Solution};

use crate::output::rounded;
use crate::plot::{Layer, Mark, Panel, Point, Scale};
use crate::read::velocities::Velocities;

const CURVE_POINTS: usize = 1000;

/// There is a periodogram of the residuals before each planet.
pub fn panels(data: &Velocities, solution: &Solution, periodograms: Vec<Vec<Point>>) -> Vec<Panel> {
    let unit = data.unit.map_or("the file's unit", |unit| unit.0);
    let by_instrument = |point: &dyn Fn(&Observation) -> Point| {
        let layer = |(number, name): (usize, &String)| {
            let own = data.observations.iter().filter(|own| own.instrument == number);
            let name = if data.instruments.len() > 1 { name.clone() } else { String::new() };
            Layer {
                name,
                colour: 1 + number,
                mark: Mark::Points(own.map(|own| (point(own), own.error)).collect()),
            }
        };
        Vec::from_iter(data.instruments.iter().enumerate().map(layer))
    };
    let panel = |title: String, x_label: &str, y_label: String, layers| Panel {
        title,
        x_label: x_label.to_string(),
        y_label,
        scale: Scale::Linear,
        layers,
    };

    let mut panels = Vec::new();
    for (count, powers) in periodograms.into_iter().enumerate() {
        let title = if count == 0 {
            "Periodogram".to_string()
        } else {
            format!("Periodogram of the residuals after planet {count}")
        };
        let layers = vec![Layer { name: String::new(), colour: 0, mark: Mark::Line(powers) }];
        panels.push(Panel {
            scale: Scale::Logarithmic,
            ..panel(title, "period (days)", "share of χ² explained".to_string(), layers)
        });
        let Some(planet) = solution.planets.get(count) else { continue };
        // Periastron is in the middle, so that a sharp one is not cut in two.
        let phase =
            |time: f64| ((time - planet.t_peri) / planet.period + 0.5).rem_euclid(1.0) - 0.5;
        let curve = (0..=CURVE_POINTS)
            .map(|k| k as f64 / CURVE_POINTS as f64 - 0.5)
            .map(|phase| (phase, planet.velocity(planet.t_peri + phase * planet.period)));
        let mut layers = by_instrument(&|own| {
            (phase(own.time), solution.residual(own) + planet.velocity(own.time))
        });
        layers.push(Layer { name: String::new(), colour: 0, mark: Mark::Line(curve.collect()) });
        let title = format!(
            "Planet {}: P = {} days, K = {}, e = {:.3}",
            count + 1,
            rounded(planet.period, 6),
            rounded(planet.k, 4),
            planet.e
        );
        panels.push(panel(
            title,
            "phase from periastron (periods)",
            format!("velocity ({unit})"),
            layers,
        ));
    }
    let residuals = by_instrument(&|own| (own.time, solution.residual(own)));
    panels.push(panel(
        "Residuals".to_string(),
        "time (days)",
        format!("residual ({unit})"),
        residuals,
    ));
    panels
}
