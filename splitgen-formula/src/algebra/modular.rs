//! Polynomials evaluated exactly, in arithmetic modulo a large prime.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Algebra, Atom, Dependence, Poly, digest};
use crate::function::{Function, Parity};
use crate::program::Input;

pub const PRIME: u64 = 2_106_132_501_246_537_689;

pub fn times(left: u64, right: u64) -> u64 {
    (u128::from(left) * u128::from(right) % u128::from(PRIME)) as u64
}

fn power(base: u64, exponent: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros())
        .rev()
        .fold(1, |result, bit| {
            let square = times(result, result);
            if exponent >> bit & 1 == 1 {
                times(square, base)
            } else {
                square
            }
        })
}

pub fn inverse(value: u64) -> u64 {
    if value == 1 {
        1
    } else {
        power(value, PRIME - 2)
    }
}

fn residue(value: &BigInt) -> u64 {
    let remainder = (value % PRIME).to_i64().unwrap_or(0);
    remainder.rem_euclid(PRIME as i64) as u64
}

/// An arbitrary function with the symmetry of the true one.
fn stand_in(function: Function, mut arguments: Vec<u64>) -> u64 {
    let first = arguments[0];
    let parity = function.traits().parity;
    if parity != Parity::Neither {
        arguments[0] = times(first, first);
    }
    let value = digest([function as u64].into_iter().chain(arguments));
    if parity == Parity::Odd {
        times(first, value)
    } else {
        value
    }
}

impl Algebra {
    /// The values at 0, 1, … `points - 1` times a state. `value_of` gives that state and the parameters.
    pub(super) fn along_line(
        &self,
        poly: &Poly,
        points: usize,
        mut value_of: impl FnMut(&Input) -> u64,
    ) -> Vec<u64> {
        let mut values: HashMap<usize, Vec<u64>> = HashMap::new();
        let evaluate = |poly: &Poly, values: &HashMap<usize, Vec<u64>>| {
            let mut sums = vec![0; points];
            for (monomial, coefficient) in &poly.0 {
                let mut terms = vec![
                    times(
                        residue(coefficient.numer()),
                        inverse(residue(coefficient.denom()))
                    );
                    points
                ];
                for (atom, exponent) in monomial {
                    for (term, &value) in terms.iter_mut().zip(&values[atom]) {
                        *term = times(*term, power(value, u64::from(*exponent)));
                    }
                }
                sums.iter_mut()
                    .zip(terms)
                    .for_each(|(sum, term)| *sum = (*sum + term) % PRIME);
            }
            sums
        };
        for id in self.atoms_within(poly) {
            let value = match self.atom(id) {
                Atom::Input(input) => {
                    let value = value_of(input);
                    let varies = Dependence::of(input).state;
                    (0..points as u64)
                        .map(|along| if varies { times(value, along) } else { value })
                        .collect()
                }
                Atom::Sum(sum)
                | Atom::Group(sum)
                | Atom::Rewritten { value: sum, .. }
                | Atom::Scaled {
                    values: [sum, _], ..
                } => evaluate(sum, &values),
                Atom::Reciprocal(inner) if !self.dependence(id).state => {
                    vec![inverse(values[inner][0]); points]
                }
                Atom::Reciprocal(inner) => values[inner].iter().copied().map(inverse).collect(),
                Atom::Call(function, arguments) => {
                    let arguments: Vec<_> = arguments
                        .iter()
                        .map(|argument| evaluate(argument, &values))
                        .collect();
                    (0..points)
                        .map(|point| {
                            stand_in(
                                *function,
                                arguments.iter().map(|values| values[point]).collect(),
                            )
                        })
                        .collect()
                }
            };
            values.insert(id, value);
        }
        evaluate(poly, &values)
    }
}
