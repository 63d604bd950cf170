//! A system that has passed every check, as exact polynomials.

mod ends;
mod geometry;
mod identity;
mod mirrors;
mod properties;

use std::collections::{BTreeMap, BTreeSet};

pub use self::ends::Interaction;
pub use self::geometry::Lattice;
use crate::algebra::{Algebra, Poly};
use crate::description::Description;
use crate::error::{Error, Part, refuse};
use crate::limits;
use crate::program::{Environment, Input, Parameter};
use crate::read::{Reader, Scope};

pub struct Model {
    pub algebra: Algebra,
    /// With all its brackets.
    pub potential: Poly,
    /// One for each coordinate, or for each variable of a site.
    pub inverse_masses: Vec<Poly>,
    /// Likewise, or none.
    pub frictions: Vec<Poly>,
    pub temperatures: Vec<Poly>,
    pub is_driven: bool,
    pub lattice: Option<Lattice>,
    /// The potential of a lattice, divided as its ends act on it.
    pub interactions: Vec<Interaction>,
    /// What the formulas read of the fields: numbers, and arrays with an entry per site.
    pub parameters: BTreeSet<Parameter>,
    pub arrays: BTreeSet<usize>,
}

impl Model {
    pub fn new(description: &Description) -> Result<Self, Error> {
        check_variables(description)?;
        let scope = Scope::new(description)?;
        let mut lattice = Lattice::new(description)?;
        let mut algebra = Algebra::default();
        let mut reader = Reader::new(&scope, &mut algebra);
        for (_, text) in &description.definitions {
            reader.define(text)?;
        }
        let potential = reader.read(&description.potential, Part::Potential)?;
        let inverse_masses = properties::inverse_masses(description, &mut reader)?;
        let frictions = properties::frictions(description, &mut reader)?;
        let temperatures = properties::temperatures(description, &mut reader)?;
        let is_driven = reader.algebra.inputs(&potential).contains(&Input::Time);
        let mut interactions = Vec::new();
        if let Some(lattice) = &mut lattice {
            lattice.read_walls(description, &mut reader)?;
            let outline = reader.outline(&description.potential)?;
            interactions = ends::interactions(outline, lattice, is_driven, reader.algebra)?;
            mirrors::check(description, lattice, &interactions, reader.algebra)?;
        }
        reader.check_definitions()?;

        let mut model = Self {
            algebra,
            potential,
            inverse_masses,
            frictions,
            temperatures,
            is_driven,
            lattice,
            interactions,
            parameters: BTreeSet::new(),
            arrays: BTreeSet::new(),
        };
        model.find_fields(description)?;
        Ok(model)
    }

    pub fn environment(&self) -> Environment {
        match [&self.frictions, &self.temperatures].map(Vec::is_empty) {
            [true, _] => Environment::Closed,
            [false, true] => Environment::Damped,
            [false, false] => Environment::Baths,
        }
    }

    /// The inverse masses, the frictions and the temperatures.
    pub fn properties(&self) -> impl Iterator<Item = &Poly> {
        self.inverse_masses
            .iter()
            .chain(&self.frictions)
            .chain(&self.temperatures)
    }

    fn find_fields(&mut self, description: &Description) -> Result<(), Error> {
        let walls = self.lattice.iter().flat_map(|lattice| &lattice.walls);
        let interactions = self
            .interactions
            .iter()
            .map(|interaction| &interaction.energy);
        let formulas = self
            .properties()
            .chain([&self.potential])
            .chain(walls)
            .chain(interactions);
        // How many subscripts each field has, or `None` for those of a site.
        let mut uses = BTreeMap::new();
        for input in Vec::from_iter(formulas.flat_map(|poly| self.algebra.inputs(poly))) {
            let (field, subscripts) = match input {
                Input::Parameter(parameter) => {
                    self.parameters.insert(parameter.clone());
                    (parameter.field, Some(parameter.entry.len()))
                }
                Input::SiteParameter(field, _) => {
                    self.arrays.insert(field);
                    (field, None)
                }
                _ => continue,
            };
            let earlier = *uses.entry(field).or_insert(subscripts);
            if earlier != subscripts {
                let name = &description.fields[field].name;
                return refuse(
                    Part::Potential,
                    if [earlier, subscripts].contains(&Some(0)) {
                        format!(
                            "`{name}` stands both with and without a subscript; give it one everywhere"
                        )
                    } else {
                        format!(
                            "`{name}` stands with two kinds of subscript; give it the same kind everywhere"
                        )
                    },
                );
            }
        }
        Ok(())
    }
}

fn check_variables(description: &Description) -> Result<(), Error> {
    if description.variables.is_empty() {
        return refuse(
            Part::Potential,
            "a potential needs at least one variable; add one",
        );
    }
    let mut count = 0_usize;
    for (index, variable) in description.variables.iter().enumerate() {
        count = count.saturating_add(variable.count());
        let message = if variable.count() == 0 {
            format!(
                "`{}` has no entries; give it a length of 1 or more",
                variable.name
            )
        } else if !description.sites.is_empty() && count > limits::SITE_VARIABLES {
            let limit = limits::SITE_VARIABLES;
            format!("a site has at most {limit} variables; for more, give the lattice another axis")
        } else if count > limits::VARIABLES {
            let limit = limits::VARIABLES;
            format!("there may be at most {limit} variables; use a lattice or `Dense`")
        } else {
            continue;
        };
        return refuse(Part::Variable(index), message);
    }
    Ok(())
}
