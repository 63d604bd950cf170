#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, COLOURS, Panel, Raster};
use crate::{CHAOTIC, Orbit};

pub fn draw(orbits: Vec<Orbit>) -> plot::Result {
    let x = Axis::linear("x", -2.1..2.1);
    let v = Axis::linear("dx/dt", -2.2..2.2);
    let mut image = Raster::new(700, 500, &COLOURS);
    for orbit in orbits {
        for point in orbit.points {
            image.dot([&x, &v], point, usize::from(orbit.exponent > CHAOTIC));
        }
    }
    let panel = Panel::new("Duffing oscillator, once per period of the drive", x, v).raster(image);
    plot::save(
        "out/duffing.svg",
        (796, 590),
        1,
        &[panel.key("regular", COLOURS[0]).key("chaotic", COLOURS[1])],
    )
}
