#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, Panel, RGBColor, Raster};
use crate::{PY, SIDE, Y};

pub fn draw(pixels: &[(usize, usize)], salis: &[f64]) -> plot::Result {
    let stops = [
        RGBColor(25, 20, 70),
        RGBColor(200, 60, 90),
        RGBColor(250, 215, 110),
    ];
    let mut image = Raster::new(SIDE, SIDE, &plot::gradient(&stops, 25));
    for (&(column, row), sali) in pixels.iter().zip(salis) {
        image.shade(column, row, 1.0 + sali.log10() / 12.0);
    }
    let y = Axis::linear("y", Y[0]..Y[1]);
    let py = Axis::linear("dy/dt", PY[0]..PY[1]);
    let panel = Panel::new("Hénon–Heiles at E = 1/8: SALI at t = 1000", y, py)
        .raster(image)
        .key("1: regular", stops[2])
        .key("1e-6", stops[1])
        .key("≤ 1e-12: chaotic", stops[0]);
    plot::save("out/sali_map.svg", (760, 680), 1, &[panel])
}
