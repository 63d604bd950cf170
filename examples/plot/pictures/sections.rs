#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, COLOURS, Panel, Raster};

/// A place on the section, and whether its orbit is chaotic.
type Point = ([f64; 2], bool);

pub fn draw(sections: Vec<(String, Vec<Point>)>) -> plot::Result {
    let mut panels = Vec::new();
    for (title, points) in sections {
        let y = Axis::linear("y", -0.55..1.05);
        let py = Axis::linear("dy/dt", -0.65..0.65);
        let mut image = Raster::new(600, 520, &COLOURS[..2]);
        for (point, is_chaotic) in points {
            image.dot([&y, &py], point, is_chaotic.into());
        }
        let panel = Panel::new(title, y, py).raster(image);
        panels.push(panel.key("regular", COLOURS[0]).key("chaotic", COLOURS[1]));
    }
    plot::save("out/sections.svg", (520, 460), 3, &panels)
}
