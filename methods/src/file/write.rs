//! A method as the text of its file.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::{Fixed, Header, Method, Shape, limits};

impl Method {
    /// The method's file in canonical form. It parses to exactly the same coefficients.
    pub fn to_toml(&self) -> String {
        let entry = |(value, places): (_, &Option<u32>)| {
            places.map_or("rest".to_owned(), |places| exact(value, places))
        };
        let entries: Vec<String> = self
            .parameters
            .iter()
            .zip(&self.places)
            .map(entry)
            .collect();
        self.header.with_entries(self.shape, &entries)
    }
}

impl Header {
    /// The file of a method with these parameters, rounded to `places`. Each list ends in "rest".
    pub fn to_toml(&self, shape: Shape, parameters: &[Fixed], places: u32) -> String {
        let entries = parameters
            .iter()
            .map(|value| exact(&value.round(places), places));
        let mut entries: Vec<String> = entries.collect();
        for (_, list) in shape.lists() {
            if let Some(&last) = list.last() {
                "rest".clone_into(&mut entries[last]);
            }
        }
        self.with_entries(shape, &entries)
    }

    /// The lines before the lists.
    pub(crate) fn text(&self, kind: impl std::fmt::Display, stages: usize) -> String {
        let mut text = format!(
            "format = {}\nname = {}\n",
            limits::FORMAT,
            quoted(&self.name)
        );
        if !self.aliases.is_empty() {
            let aliases: Vec<String> = self.aliases.iter().map(|alias| quoted(alias)).collect();
            text += &format!("aliases = [{}]\n", aliases.join(", "));
        }
        text += &format!("kind = \"{kind}\"\norder = {}\n", self.order);
        text += &format!("class = \"{}\"\nstages = {stages}\n", self.class);
        for (key, value) in [
            ("reference", &self.reference),
            ("note", &self.note),
            ("refined", &self.refined),
            ("found_by", &self.found_by),
        ] {
            if let Some(value) = value {
                text += &format!("{key} = {}\n", quoted(value));
            }
        }
        text
    }

    fn with_entries(&self, shape: Shape, entries: &[String]) -> String {
        let mut text = self.text(shape.kind, shape.stages());
        for (key, list) in shape.lists() {
            text += &format!("{key} = [\n");
            text.extend(
                list.iter()
                    .map(|&index| format!("  \"{}\",\n", entries[index])),
            );
            text += "]\n";
        }
        text
    }
}

/// `value` as a decimal if it is one with `places` places, and otherwise as a fraction.
fn exact(value: &BigRational, places: u32) -> String {
    let scaled = value.numer().abs() * BigInt::from(10).pow(places);
    if !(&scaled % value.denom()).is_zero() {
        return value.to_string();
    }
    let places = places as usize;
    let digits = format!("{:0>width$}", scaled / value.denom(), width = places + 1);
    let (whole, decimals) = digits.split_at(digits.len() - places);
    let sign = if value.is_negative() { "-" } else { "" };
    let point = if decimals.is_empty() { "" } else { "." };
    format!("{sign}{whole}{point}{decimals}")
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
