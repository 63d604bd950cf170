#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, COLOURS, Curve, Panel, Style};

pub fn draw(shares: Vec<Vec<(f64, f64)>>) -> plot::Result {
    let curves = shares.into_iter().enumerate().map(|(index, points)| Curve {
        label: format!("mode {}", index + 1),
        colour: COLOURS[index],
        style: Style::Line,
        points,
    });
    let x = Axis::linear("time, in periods of mode 1", 0.0..200.0);
    let y = Axis::linear("share of the energy", 0.0..1.02);
    let panel = Panel::new("FPUT recurrence: 32 springs, α = 1/4", x, y).curves(curves);
    plot::save("out/fput.svg", (900, 480), 1, &[panel])
}
