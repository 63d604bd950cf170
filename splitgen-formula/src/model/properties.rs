//! What each coordinate has of its own: a mass, a friction and a temperature.

use num_traits::Signed;

use crate::algebra::Poly;
use crate::description::{Description, Variable};
use crate::error::{Error, Part, refuse};
use crate::read::Reader;

/// One coordinate of `q`, or of a site.
struct Coordinate {
    variable: usize,
    /// Its subscripts in that variable.
    entry: Vec<usize>,
}

fn coordinates(variables: &[Variable]) -> Vec<Coordinate> {
    let mut coordinates = Vec::new();
    for (index, variable) in variables.iter().enumerate() {
        for mut number in 0..variable.count() {
            let mut entry = variable.lengths.clone();
            for subscript in entry.iter_mut().rev() {
                let length = *subscript;
                *subscript = number % length;
                number /= length;
            }
            coordinates.push(Coordinate {
                variable: index,
                entry,
            });
        }
    }
    coordinates
}

/// For each coordinate, which of `count` values is its own: there is one for all, one for each variable,
/// or one for each coordinate.
pub fn share_out(count: usize, variables: &[Variable]) -> Option<Vec<usize>> {
    let coordinates = coordinates(variables);
    match count {
        1 => Some(vec![0; coordinates.len()]),
        _ if count == coordinates.len() => Some((0..count).collect()),
        _ if count == variables.len() => Some(coordinates.iter().map(|at| at.variable).collect()),
        _ => None,
    }
}

/// One kind of property, as it is written and as errors name it.
struct Property<'a> {
    texts: &'a [String],
    part: fn(usize) -> Part,
    name: &'static str,
    plural: &'static str,
    may_be_zero: bool,
}

impl Property<'_> {
    /// Its value for each coordinate, or none if it is not given.
    fn read(&self, variables: &[Variable], reader: &mut Reader<'_>) -> Result<Vec<Poly>, Error> {
        let Self {
            texts,
            name,
            plural,
            ..
        } = *self;
        if texts.is_empty() {
            return Ok(Vec::new());
        }
        let Some(choices) = share_out(texts.len(), variables) else {
            let message = format!(
                "there are {} {plural} for {} variables; give one, or one for each",
                texts.len(),
                variables.len()
            );
            return refuse((self.part)(0), message);
        };
        let mut values = Vec::new();
        for (coordinate, choice) in coordinates(variables).iter().zip(choices) {
            let part = (self.part)(choice);
            let value = reader.property(&texts[choice], part, &coordinate.entry)?;
            if reader.algebra.depends_on_state(&value) {
                return refuse(
                    part,
                    format!(
                        "a {name} cannot depend on a variable or on time; use only numbers and fields"
                    ),
                );
            }
            let is_negative = value.as_constant().is_some_and(|value| value.is_negative());
            if is_negative || (!self.may_be_zero && reader.algebra.is_zero(&value)) {
                let or_zero = if self.may_be_zero { " or zero" } else { "" };
                return refuse(part, format!("a {name} must be positive{or_zero}"));
            }
            values.push(value);
        }
        Ok(values)
    }
}

pub fn inverse_masses(
    description: &Description,
    reader: &mut Reader<'_>,
) -> Result<Vec<Poly>, Error> {
    let variables = &description.variables;
    let property = Property {
        texts: &description.masses,
        part: Part::Mass,
        name: "mass",
        plural: "masses",
        may_be_zero: false,
    };
    let masses = property.read(variables, reader)?;
    if masses.is_empty() {
        return Ok(vec![Poly::one(); coordinates(variables).len()]);
    }
    Ok(Vec::from_iter(
        masses
            .into_iter()
            .map(|mass| reader.algebra.reciprocal(mass)),
    ))
}

pub fn frictions(description: &Description, reader: &mut Reader<'_>) -> Result<Vec<Poly>, Error> {
    if description.frictions.is_empty() && !description.temperatures.is_empty() {
        return refuse(
            Part::Temperature(0),
            "a bath needs a friction too; give one",
        );
    }
    let property = Property {
        texts: &description.frictions,
        part: Part::Friction,
        name: "friction",
        plural: "frictions",
        may_be_zero: true,
    };
    property.read(&description.variables, reader)
}

pub fn temperatures(
    description: &Description,
    reader: &mut Reader<'_>,
) -> Result<Vec<Poly>, Error> {
    let property = Property {
        texts: &description.temperatures,
        part: Part::Temperature,
        name: "temperature",
        plural: "temperatures",
        may_be_zero: true,
    };
    property.read(&description.variables, reader)
}
