#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, Panel, RGBColor, Raster};
use crate::{PY, SIDE, Y};

pub fn draw(pixels: &[usize], descriptors: &[Option<f64>]) -> plot::Result {
    let stops = [
        RGBColor(250, 245, 225),
        RGBColor(200, 60, 90),
        RGBColor(25, 20, 70),
    ];
    let mut image = Raster::new(SIDE, SIDE, &plot::gradient(&stops, 12));
    for &pixel in pixels {
        if let [Some(here), Some(right), Some(above)] =
            [0, 1, SIDE].map(|offset| descriptors[pixel + offset])
        {
            let slope: f64 = f64::hypot(right - here, above - here);
            image.shade(pixel % SIDE, pixel / SIDE, (slope.log10() + 1.2) / 1.5);
        }
    }
    let y = Axis::linear("y", Y[0]..Y[1]);
    let py = Axis::linear("dy/dt", PY[0]..PY[1]);
    let panel = Panel::new(
        "Hénon–Heiles at E = 1/8: slope of a Lagrangian descriptor",
        y,
        py,
    )
    .raster(image)
    .key("≤ 0.06 per pixel", stops[0])
    .key("≥ 2: a manifold", stops[2]);
    plot::save("out/descriptors.svg", (760, 680), 1, &[panel])
}
