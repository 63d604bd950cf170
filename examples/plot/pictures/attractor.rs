#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, COLOURS, Panel, Raster};

pub fn draw(points: &[[f64; 2]]) -> plot::Result {
    let x = Axis::linear("x", -1.6..1.6);
    let v = Axis::linear("dx/dt", -0.8..1.2);
    let mut image = Raster::new(700, 500, &COLOURS);
    points
        .iter()
        .for_each(|&point| image.dot([&x, &v], point, 0));
    let panel = Panel::new(
        "Damped Duffing oscillator, once per period of the drive",
        x,
        v,
    )
    .raster(image);
    plot::save("out/attractor.svg", (796, 590), 1, &[panel])
}
