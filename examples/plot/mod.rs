//! The plotting that the examples share: a row or grid of panels, saved as one SVG file.

#![allow(dead_code, unused_imports, reason = "each example uses only a part")]

mod axis;
mod raster;

use std::error::Error;
use std::fs;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
pub use plotters::prelude::{RGBColor, SeriesLabelPosition as Corner};

pub use self::axis::Axis;
pub use self::raster::{Raster, gradient};

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const FONT: &str = "sans-serif";

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Line,
    Circles,
    /// A heavy line with triangles.
    Triangles,
}

pub struct Curve {
    pub label: String,
    pub colour: RGBColor,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
}

pub struct Panel {
    title: String,
    x: Axis,
    y: Axis,
    curves: Vec<Curve>,
    key: Vec<(String, RGBColor)>,
    raster: Option<Raster>,
    legend: Corner,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            curves: Vec::new(),
            key: Vec::new(),
            raster: None,
            legend: Corner::UpperRight,
        }
    }

    /// Adds curves. Points outside the axes, infinite ones included, leave gaps.
    pub fn curves(mut self, curves: impl IntoIterator<Item = Curve>) -> Self {
        self.curves.extend(curves);
        self
    }

    /// Fills the area between the axes with an image.
    pub fn raster(mut self, raster: Raster) -> Self {
        self.raster = Some(raster);
        self
    }

    /// Says in the legend what a colour of the image means.
    pub fn key(mut self, label: &str, colour: RGBColor) -> Self {
        self.key.push((label.to_owned(), colour));
        self
    }

    pub fn legend(mut self, corner: Corner) -> Self {
        self.legend = corner;
        self
    }

    /// Returns the element for the image, if there is one: plotters' SVG backend cannot embed it.
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<String> {
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, (FONT, 20))
            .margin(10)
            .margin_right(22)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let grid = BLACK.mix(if self.raster.is_some() { 0.0 } else { 0.1 });
        chart
            .configure_mesh()
            .bold_line_style(grid)
            .x_desc(self.x.label)
            .y_desc(self.y.label)
            .label_style((FONT, 16))
            .axis_desc_style((FONT, 18))
            .draw()?;

        for curve in &self.curves {
            let width = if curve.style == Style::Triangles {
                3
            } else {
                2
            };
            let line = curve.colour.stroke_width(width);
            let style = curve.style;
            let fill = curve.colour.filled();
            let hidden = |&(x, y): &(f64, f64)| !(self.x.shows(x) && self.y.shows(y));
            let runs = || curve.points.split(hidden).filter(|run| !run.is_empty());
            chart
                .draw_series(runs().map(|run| PathElement::new(run, line)))?
                .label(&curve.label)
                .legend(move |at| {
                    let stroke = PathElement::new([(-2, 0), (22, 0)], line);
                    let size = |wanted, size| if style == wanted { size } else { 0 };
                    EmptyElement::at(at)
                        + stroke
                        + Circle::new((10, 0), size(Style::Circles, 4), fill)
                        + TriangleMarker::new((10, 0), size(Style::Triangles, 7), fill)
                });
            let spacing = curve.points.len().div_ceil(16).max(1);
            let marked = runs().flatten().step_by(spacing);
            match style {
                Style::Line => continue,
                Style::Circles => chart.draw_series(marked.map(|&at| Circle::new(at, 4, fill)))?,
                Style::Triangles => {
                    chart.draw_series(marked.map(|&at| TriangleMarker::new(at, 7, fill)))?
                }
            };
        }
        for &(ref label, colour) in &self.key {
            chart
                .draw_series(None::<Circle<(f64, f64), i32>>)?
                .label(label)
                .legend(move |(x, y)| {
                    Rectangle::new([(x, y - 6), (x + 18, y + 6)], colour.filled())
                });
        }
        if !(self.curves.is_empty() && self.key.is_empty()) {
            chart
                .configure_series_labels()
                .position(self.legend.clone())
                .background_style(WHITE.mix(0.85))
                .label_font((FONT, 16))
                .draw()?;
        }
        match &self.raster {
            Some(raster) => raster.element(chart.plotting_area().get_pixel_range()),
            None => Ok(String::new()),
        }
    }
}

/// Saves `panels`, each of `size` pixels, in rows of `columns`.
pub fn save(path: impl AsRef<Path>, size: (u32, u32), columns: usize, panels: &[Panel]) -> Result {
    let rows = panels.len().div_ceil(columns);
    let whole = (size.0 * columns as u32, size.1 * rows as u32);
    let mut svg = String::new();
    let mut backdrop = String::from("\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>");
    {
        let root = SVGBackend::with_string(&mut svg, whole).into_drawing_area();
        for (panel, area) in panels.iter().zip(root.split_evenly((rows, columns))) {
            backdrop += &panel.draw(&area)?;
        }
        root.present()?;
    }
    let opening_tag = svg.find('>').ok_or("plotters wrote no SVG")?;
    svg.insert_str(opening_tag + 1, &backdrop);
    write(path.as_ref(), &svg)
}

/// Writes a file, creating its folder, and says so.
pub fn write(path: &Path, text: &str) -> Result {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder
        .and_then(|()| fs::write(path, text))
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    println!("wrote {}", path.display());
    Ok(())
}
