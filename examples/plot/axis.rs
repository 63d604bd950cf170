//! Linear and logarithmic axes as one type, so that plotters' generic code is compiled once.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

#[derive(Clone)]
pub struct Axis {
    pub label: &'static str,
    range: Range<f64>,
    log: bool,
}

impl Axis {
    pub fn linear(label: &'static str, range: Range<f64>) -> Self {
        let log = false;
        Self { label, range, log }
    }

    pub fn log(label: &'static str, range: Range<f64>) -> Self {
        let log = true;
        Self { label, range, log }
    }

    /// Where `value` lies, from 0 at the start to 1 at the end.
    pub fn fraction(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.log { value.ln() } else { value };
        let start = scaled(self.range.start);
        let end = scaled(self.range.end);
        (scaled(value) - start) / (end - start)
    }

    pub fn shows(&self, value: f64) -> bool {
        (-1e-9..1.0 + 1e-9).contains(&self.fraction(value))
    }

    fn decades(&self) -> f64 {
        (self.range.end / self.range.start).log10()
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.fraction(*value) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        if !self.log {
            return RangedCoordf64::from(self.range()).key_points(9);
        }
        let (leading, stride): (&[f64], _) = match self.decades() {
            ..2.6 => (&[1.0, 2.0, 5.0], 1),
            ..8.5 => (&[1.0], 1),
            _ => (&[1.0], 2),
        };
        let powers = (-30..30).step_by(stride).map(|power| 10_f64.powi(power));
        powers
            .flat_map(|power| leading.iter().map(move |digit| digit * power))
            .filter(|&tick| self.shows(tick))
            .collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        if self.log && self.range.start < 1e-3 {
            format!("{value:.0e}")
        } else {
            // Adding zero turns -0 into 0.
            ((value * 1e6).round() / 1e6 + 0.0).to_string()
        }
    }
}
