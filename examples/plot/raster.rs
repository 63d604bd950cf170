//! Images within a panel, for maps and for more dots than an SVG file should list.

use std::ops::Range;

use super::{Axis, RGBColor, Result};

/// Pixels that index a palette. Those never set are white.
pub struct Raster {
    width: usize,
    height: usize,
    palette: Vec<RGBColor>,
    pixels: Vec<u8>,
}

/// `shades` colours that pass evenly through the `stops`.
pub fn gradient(stops: &[RGBColor], shades: usize) -> Vec<RGBColor> {
    let shade = |index: usize| {
        let position = (index * (stops.len() - 1)) as f64 / (shades - 1) as f64;
        let from = stops[position as usize];
        let to = stops[position.ceil() as usize];
        let mix = |from: u8, to: u8| {
            (f64::from(from) + position.fract() * (f64::from(to) - f64::from(from))) as u8
        };
        RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
    };
    (0..shades).map(shade).collect()
}

impl Raster {
    pub fn new(width: usize, height: usize, palette: &[RGBColor]) -> Self {
        assert!(palette.len() < 256, "a palette has at most 255 colours");
        Self {
            width,
            height,
            palette: palette.to_vec(),
            pixels: vec![0; width * height],
        }
    }

    /// Gives a pixel, counted from the lower left, the colour with this index in the palette.
    pub fn set(&mut self, column: usize, row: usize, colour: usize) {
        self.pixels[(self.height - 1 - row) * self.width + column] = 1 + colour as u8;
    }

    /// Gives a pixel the colour at `fraction` of the way through the palette.
    pub fn shade(&mut self, column: usize, row: usize, fraction: f64) {
        let last = (self.palette.len() - 1) as f64;
        self.set(
            column,
            row,
            (fraction.clamp(0.0, 1.0) * last).round() as usize,
        );
    }

    /// Colours the pixel under a point, if the axes show it.
    pub fn dot(&mut self, axes: [&Axis; 2], point: [f64; 2], colour: usize) {
        let [x, y] = [0, 1].map(|i| axes[i].fraction(point[i]));
        if (0.0..1.0).contains(&x) && (0.0..1.0).contains(&y) {
            let column = x * self.width as f64;
            let row = y * self.height as f64;
            self.set(column as usize, row as usize, colour);
        }
    }

    /// An SVG element that holds the image as a PNG.
    pub(super) fn element(&self, (x, y): (Range<i32>, Range<i32>)) -> Result<String> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, self.height as u32);
        let colours = self.palette.iter().flat_map(|c| [c.0, c.1, c.2]);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette([255; 3].into_iter().chain(colours).collect::<Vec<u8>>());
        encoder.set_compression(png::Compression::High);
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(format!(
            "\n<image x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" \
             href=\"data:image/png;base64,{}\"/>",
            x.start,
            y.start,
            x.len(),
            y.len(),
            base64(&file)
        ))
    }
}

fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut text = String::new();
    for chunk in bytes.chunks(3) {
        let bits = (0..3).fold(0, |bits, i| {
            bits << 8 | usize::from(*chunk.get(i).unwrap_or(&0))
        });
        let digit = |i: usize| char::from(DIGITS[bits >> (18 - 6 * i) & 63]);
        text.extend((0..4).map(|i| if i <= chunk.len() { digit(i) } else { '=' }));
    }
    text
}
