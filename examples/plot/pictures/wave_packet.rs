#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, COLOURS, Corner, Curve, Panel, Style};
use crate::REALISATIONS;

/// The points, and a power law through the last of them.
fn with_law(points: Vec<(f64, f64)>, label: &str, power: f64) -> [Curve; 2] {
    let (end, last) = points[points.len() - 1];
    let law = [1e3, end].map(|time| (time, last * (time / end).powf(power)));
    [
        Curve {
            label: format!("mean of {REALISATIONS} logarithms"),
            colour: COLOURS[0],
            style: Style::Circles,
            points,
        },
        Curve {
            label: label.into(),
            colour: COLOURS[1],
            style: Style::Line,
            points: law.into(),
        },
    ]
}

pub fn draw(widths: Vec<(f64, f64)>, exponents: Vec<(f64, f64)>) -> plot::Result {
    let time = || Axis::log("t", 1e2..5e5);
    let panels = [
        Panel::new("Spreading", time(), Axis::log("second moment", 10.0..300.0))
            .curves(with_law(widths, "t^(1/3)", 1.0 / 3.0))
            .legend(Corner::LowerRight),
        Panel::new("Chaos", time(), Axis::log("Lyapunov exponent", 1e-4..1e-2))
            .curves(with_law(exponents, "t^(-1/4)", -0.25)),
    ];
    plot::save("out/wave_packet.svg", (520, 440), 2, &panels)
}
