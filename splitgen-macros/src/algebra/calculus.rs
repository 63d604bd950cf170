//! Exact derivatives, and shifts along a lattice.

use std::collections::HashMap;

use num_rational::BigRational;

use super::{Algebra, Atom, AtomId, Input, Offset, Poly};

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
                _ => continue,
            };
            if !inner.0.is_empty() {
                // A deviation is scaled as its coordinate is, before the two meet.
                let inner = self.keep_scaled_deviation(inner);
                let (monomial, coefficient) = self.bracket(inner);
                known.insert(id, Poly::term(monomial, coefficient));
            }
        }
        self.product_rule(poly, &known)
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
                let mut lowered = monomial.clone();
                let outer = if exponent == 1 {
                    lowered.remove(position);
                    coefficient.clone()
                } else {
                    lowered[position].1 -= 1;
                    coefficient * BigRational::from_integer(exponent.into())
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
        let mut images: HashMap<AtomId, Poly> = HashMap::new();
        for id in self.atoms_within(poly) {
            let image = match self.atom(id).clone() {
                Atom::Input(Input::Coordinate(offset)) => {
                    self.input(Input::Coordinate(moved(offset)))
                }
                Atom::Input(Input::SiteParameter(field, offset)) => {
                    self.input(Input::SiteParameter(field, moved(offset)))
                }
                Atom::Input(Input::Presence(offsets)) => {
                    self.input(Input::Presence(offsets.into_iter().map(moved).collect()))
                }
                Atom::Input(input) => self.input(input),
                Atom::Sum(sum) => self.substitute(&sum, &images)?,
                Atom::Group(sum) => {
                    let image = self.substitute(&sum, &images)?;
                    self.group(image)
                }
                Atom::Reciprocal(inner) => self.reciprocal(images[&inner].clone()),
            };
            let (monomial, coefficient) = self.bracket(image);
            images.insert(id, Poly::term(monomial, coefficient));
        }
        self.substitute(poly, &images)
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
