#[path = "../mod.rs"]
mod plot;

use self::plot::{Axis, COLOURS, Corner, Panel, RGBColor, Raster};
use crate::{COLLISIONS, END, SPEEDS, TIMES};

pub fn draw(centres: &[Vec<f64>]) -> plot::Result {
    let palette = plot::gradient(&[COLOURS[0], RGBColor(245, 245, 245), COLOURS[1]], 21);
    let mut image = Raster::new(COLLISIONS, TIMES, &palette);
    for (column, centre) in centres.iter().enumerate() {
        for (row, phi) in centre.iter().enumerate() {
            image.shade(column, row, 0.5 + phi / 3.0);
        }
    }
    let v = Axis::linear("speed", SPEEDS[0]..SPEEDS[1]);
    let t = Axis::linear("t", 0.0..END);
    let panel = Panel::new("φ at the centre of a kink–antikink collision", v, t).raster(image);
    let panel = panel
        .key("+1: apart", palette[17])
        .key("−1: bouncing", palette[3]);
    plot::save(
        "out/kink_collision.svg",
        (1000, 540),
        1,
        &[panel.legend(Corner::LowerRight)],
    )
}
