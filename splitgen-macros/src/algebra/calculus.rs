//! Exact derivatives, and shifts along a lattice.

use std::collections::HashMap;

use num_rational::BigRational;

use super::{Algebra, Atom, AtomId, Domain, Function, Input, Offset, Poly};

impl Algebra {
    /// `∂poly / ∂q` for the coordinate at `offset`.
    pub fn partial(&mut self, poly: &Poly, offset: Offset) -> Result<Poly, String> {
        let seed = |_: &mut Self, other| {
            if other == offset {
                Poly::one()
            } else {
                Poly::default()
            }
        };
        self.derivative(poly, &seed)
    }

    /// The derivative along the deviation vector.
    pub fn directional(&mut self, poly: &Poly) -> Result<Poly, String> {
        let seed = |algebra: &mut Self, offset| algebra.input(Input::Deviation(offset));
        self.derivative(poly, &seed)
    }

    /// The chain rule, with `seed` as the derivative of each coordinate.
    fn derivative(
        &mut self,
        poly: &Poly,
        seed: &impl Fn(&mut Self, Offset) -> Poly,
    ) -> Result<Poly, String> {
        let mut known = HashMap::new();
        for id in self.atoms_within(poly) {
            let inner = match self.atom(id).clone() {
                Atom::Input(Input::Coordinate(offset)) => seed(self, offset),
                Atom::Sum(sum) | Atom::Group(sum) => self.product_rule(&sum, &known)?,
                _ if !self.dependence(id).phase_space => continue,
                Atom::Reciprocal(inner) => {
                    self.slope_of_call(Function::Division, &[Poly::atom(inner)], &known)?
                }
                Atom::Call(function, arguments) => {
                    self.slope_of_call(function, &arguments, &known)?
                }
                Atom::Input(_) => continue,
            };
            if !inner.0.is_empty() {
                // A deviation is scaled as its coordinate is, before the two meet.
                let inner = self.keep_scaled_deviation(inner);
                known.insert(id, self.as_one_term(inner));
            }
        }
        self.product_rule(poly, &known)
    }

    fn slope_of_call(
        &mut self,
        function: Function,
        arguments: &[Poly],
        known: &HashMap<AtomId, Poly>,
    ) -> Result<Poly, String> {
        let mut slopes = Vec::new();
        for argument in arguments {
            let slope = self.product_rule(argument, known)?;
            slopes.push(self.keep_scaled_deviation(slope));
        }
        self.chain_rule(function, arguments, &slopes)
    }

    fn keep_scaled_deviation(&mut self, poly: Poly) -> Poly {
        if poly.atoms().any(|atom| self.dependence(atom).deviation) {
            self.keep_scaled(poly, 1)
        } else {
            poly
        }
    }

    /// `known` holds the derivatives of the atoms, unless they are zero.
    fn product_rule(&mut self, poly: &Poly, known: &HashMap<AtomId, Poly>) -> Result<Poly, String> {
        let mut derivative = Poly::default();
        for (monomial, coefficient) in &poly.0 {
            for (position, &(atom, exponent)) in monomial.iter().enumerate() {
                let Some(inner) = known.get(&atom).cloned() else {
                    continue;
                };
                // A power of a root has a slope at zero, which the root's own slope would turn to NaN.
                let (inner, step) = match self.atom(atom).clone() {
                    Atom::Call(Function::Sqrt, radicand) if exponent > 1 => {
                        (self.product_rule(&radicand[0], known)?, 2)
                    }
                    _ => (inner, 1),
                };
                let mut lowered = monomial.clone();
                let outer = if exponent == step {
                    lowered.remove(position);
                    coefficient.clone()
                } else {
                    lowered[position].1 -= step;
                    coefficient * BigRational::new(exponent.into(), step.into())
                };
                let term = self.multiply(Poly::term(lowered, outer), inner)?;
                self.add(&mut derivative, term)?;
            }
        }
        Ok(derivative)
    }

    /// `poly` as seen from the neighbour at `origin`.
    pub fn seen_from(&mut self, poly: &Poly, origin: Offset) -> Result<Poly, String> {
        let moved =
            |[i, j, k, variable]: Offset| [i - origin[0], j - origin[1], k - origin[2], variable];
        let image = |input| match input {
            Input::Coordinate(offset) => Input::Coordinate(moved(offset)),
            Input::SiteParameter(field, offset) => Input::SiteParameter(field, moved(offset)),
            Input::Presence(offsets) => Input::Presence(offsets.into_iter().map(moved).collect()),
            other => other,
        };
        self.rebuild(poly, image, None)
    }

    /// `presence * term`. Where that is 0, a function that might not be finite is given the argument 1.
    pub fn guarded(&mut self, term: &Poly, presence: Poly) -> Result<Poly, String> {
        let term = if self.calls(term).is_empty() {
            term.clone()
        } else {
            self.rebuild(term, |input| input, Some(&presence))?
        };
        self.multiply(presence, term)
    }

    fn rebuild(
        &mut self,
        poly: &Poly,
        image: impl Fn(Input) -> Input,
        presence: Option<&Poly>,
    ) -> Result<Poly, String> {
        let mut images: HashMap<AtomId, Poly> = HashMap::new();
        for id in self.atoms_within(poly) {
            let presence = presence.filter(|_| self.dependence(id).phase_space);
            let image = match self.atom(id).clone() {
                Atom::Input(input) => self.input(image(input)),
                Atom::Sum(sum) => self.substitute(&sum, &images)?,
                Atom::Group(sum) => {
                    let image = self.substitute(&sum, &images)?;
                    self.group(image)
                }
                Atom::Reciprocal(inner) => {
                    let divisor = self.one_where_absent(images[&inner].clone(), presence)?;
                    self.reciprocal(divisor)
                }
                Atom::Call(function, mut arguments) => {
                    for argument in &mut arguments {
                        *argument = self.substitute(argument, &images)?;
                    }
                    let presence = presence.filter(|_| function.traits().domain != Domain::All);
                    arguments[0] = self.one_where_absent(arguments[0].clone(), presence)?;
                    self.call(function, arguments)
                }
            };
            images.insert(id, self.as_one_term(image));
        }
        self.substitute(poly, &images)
    }

    fn one_where_absent(&mut self, value: Poly, presence: Option<&Poly>) -> Result<Poly, String> {
        let Some(presence) = presence else {
            return Ok(value);
        };
        let (mut absence, value) = (Poly::one(), self.group(value));
        absence += -presence.clone();
        let mut guarded = self.multiply(presence.clone(), value)?;
        guarded += self.group(absence);
        Ok(guarded)
    }

    fn substitute(&mut self, poly: &Poly, images: &HashMap<AtomId, Poly>) -> Result<Poly, String> {
        let mut sum = Poly::default();
        for (monomial, coefficient) in &poly.0 {
            let mut term = Poly::constant(coefficient.clone());
            for (atom, exponent) in monomial {
                let factor = self.power(images[atom].clone(), *exponent)?;
                term = self.multiply(term, factor)?;
            }
            self.add(&mut sum, term)?;
        }
        Ok(sum)
    }
}
