use std::path::Path;

use num_rational::BigRational;

use crate::{Class, Definition, Error, Fixed, Flow, Kind, Proof, Shape, file, proof};

/// What a method file says besides its coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// The method's name.
    pub name: String,
    /// Other names that it is known by.
    pub aliases: Vec<String>,
    /// The declared order.
    pub order: u32,
    /// The problems on which it has that order.
    pub class: Class,
    /// Where it was published.
    pub reference: Option<String>,
    /// Anything else that a user should know.
    pub note: Option<String>,
    /// How the digits came to differ from the published ones.
    pub refined: Option<String>,
    /// The command that found it.
    pub found_by: Option<String>,
}

/// A splitting method with exact coefficients. Its order is a claim until [`Method::verify`].
#[derive(Clone, Debug)]
pub struct Method {
    pub(crate) header: Header,
    pub(crate) shape: Shape,
    pub(crate) parameters: Vec<BigRational>,
    /// The decimal places to write each parameter with, or `None` for "rest".
    pub(crate) places: Vec<Option<u32>>,
    /// The decimal places of the file's numbers, before any were summed or merged.
    pub(crate) written_places: Vec<u32>,
    /// The lists as the file has them, for advice in its own terms.
    pub(crate) listing: file::Listing,
    pub(crate) origin: String,
}

impl Method {
    /// As [`Definition::read`], for a splitting method.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Definition::read(path)?.splitting()
    }

    /// As [`Definition::parse`], for a splitting method.
    pub fn parse(text: &str, origin: &str) -> Result<Self, Error> {
        Definition::parse(text, origin)?.splitting()
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.header.name
    }

    /// Other names that the method is known by.
    pub fn aliases(&self) -> &[String] {
        &self.header.aliases
    }

    /// The declared order.
    pub fn order(&self) -> u32 {
        self.header.order
    }

    /// The problems on which the method has its order.
    pub fn class(&self) -> Class {
        self.header.class
    }

    /// Where the method was published.
    pub fn reference(&self) -> Option<&str> {
        self.header.reference.as_deref()
    }

    /// The command that found the method, if `splitgen search` did.
    pub fn found_by(&self) -> Option<&str> {
        self.header.found_by.as_deref()
    }

    /// Everything that the file says besides the coefficients.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// How the parameters make up a step. Zeros and conversions can make it differ from the file's.
    pub fn kind(&self) -> Kind {
        self.shape.kind
    }

    /// How [`Method::parameters`] make up a step.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Force evaluations per step, once the last flow is merged with the next step's first.
    pub fn stages(&self) -> usize {
        self.shape.stages()
    }

    /// The numbers of the table, as [`Shape`] orders them.
    pub fn parameters(&self) -> Vec<Fixed> {
        self.parameters.iter().map(Fixed::from).collect()
    }

    /// The parameters that the file leaves to "rest".
    pub fn rests(&self) -> Vec<usize> {
        (0..self.places.len())
            .filter(|&parameter| self.places[parameter].is_none())
            .collect()
    }

    /// One whole step in order of application: exact, and strictly alternating.
    pub fn flows(&self) -> Vec<(Flow, BigRational)> {
        let first = self.shape.first();
        let coefficients = self.shape.expand(&self.parameters).into_iter().enumerate();
        coefficients
            .map(|(position, value)| (first.at(position), value))
            .collect()
    }

    /// The coefficients of [`Method::flows`], rounded.
    pub fn rounded_flows(&self) -> Vec<f64> {
        self.shape
            .expand(&self.parameters())
            .iter()
            .map(Fixed::to_f64)
            .collect()
    }

    /// The sum of the magnitudes of all coefficients of one step.
    pub fn l1(&self) -> f64 {
        self.rounded_flows().iter().map(|value| value.abs()).sum()
    }

    /// Whether a step reads the same backwards, so that a step of -h undoes a step of h.
    pub fn is_symmetric(&self) -> bool {
        let listed = &self.parameters;
        self.kind().is_mirrored()
            || (listed.len() % 2 == 1 && listed.iter().eq(listed.iter().rev()))
    }

    /// Checks the order conditions of the declared class up to the declared order.
    pub fn verify(&self) -> Result<Proof, Error> {
        proof::verify(self)
    }
}
