//! Exact polynomials that keep the user's brackets.
//!
//! A bracketed sum that is multiplied or raised to a power becomes an *atom*, and is from then on
//! treated like a variable. So `(x - y)^4` is never expanded: it stays cheap and does not cancel.
//! The value of a function is an atom too.

mod brackets;
mod calculus;
mod chain_rule;
mod degree;
mod fingerprint;
mod modular;
mod poly;
mod rewrite;
mod shape;
mod substitution;

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::One;

pub use self::brackets::has_scale;
pub use self::fingerprint::digest;
pub use self::poly::{Monomial, Poly, product};
pub use self::rewrite::Rewrite;
use crate::function::Function;
use crate::limits;
use crate::program::{Input, Offset};

pub type AtomId = usize;

/// What a value changes with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dependence {
    pub parameters: bool,
    pub site: bool,
    pub stage: bool,
    /// Time counts as part of the state.
    pub state: bool,
    pub phase_space: bool,
    pub deviation: bool,
}

impl Dependence {
    pub fn of(input: &Input) -> Self {
        let none = Self::default();
        match input {
            Input::Parameter(_) | Input::Pi | Input::Epsilon | Input::Smallest => Self {
                parameters: true,
                ..none
            },
            Input::SiteParameter(..) | Input::Presence(_) | Input::Share(_) => {
                Self { site: true, ..none }
            }
            Input::Duration => Self {
                stage: true,
                ..none
            },
            Input::Time => Self {
                state: true,
                ..none
            },
            Input::Coordinate(_) | Input::Momentum(_) | Input::SharedCall(..) => Self {
                state: true,
                phase_space: true,
                ..none
            },
            Input::Deviation(_) => Self {
                state: true,
                phase_space: true,
                deviation: true,
                ..none
            },
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            parameters: self.parameters | other.parameters,
            site: self.site | other.site,
            stage: self.stage | other.stage,
            state: self.state | other.state,
            phase_space: self.phase_space | other.phase_space,
            deviation: self.deviation | other.deviation,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    Input(Input),
    /// At least two terms, in earlier atoms, the first with a positive coefficient.
    Sum(Poly),
    /// What must be computed first to keep its digits or its range: a partial sum, or a product such
    /// as `x/l`.
    Group(Poly),
    /// Of an earlier atom.
    Reciprocal(AtomId),
    Call(Function, Vec<Poly>),
    /// Computed as `value`, which keeps more digits or range, and differentiated as `written`.
    Rewritten {
        value: Poly,
        written: Poly,
    },
    /// `exp`, `sinh` or `cosh` of `argument`, over a scale that derivatives take for a constant. It is
    /// computed as `values[0]`, and the function's derivative over the same scale is `values[1]`.
    Scaled {
        argument: Poly,
        values: [Poly; 2],
    },
}

impl Atom {
    /// The atoms that it is built from, with repeats.
    pub fn operands(&self) -> Vec<AtomId> {
        match self {
            Self::Input(_) => Vec::new(),
            Self::Sum(sum) | Self::Group(sum) => sum.atoms().collect(),
            Self::Reciprocal(inner) => vec![*inner],
            Self::Call(_, arguments) => arguments.iter().flat_map(Poly::atoms).collect(),
            Self::Rewritten { value, written } => value.atoms().chain(written.atoms()).collect(),
            Self::Scaled { argument, values } => {
                let values = values.iter().flat_map(Poly::atoms);
                argument.atoms().chain(values).collect()
            }
        }
    }

    /// Those of them that its derivative passes through.
    pub fn smooth_operands(&self) -> Vec<AtomId> {
        match self {
            Self::Call(function, arguments) => arguments[function.smooth_arguments()]
                .iter()
                .flat_map(Poly::atoms)
                .collect(),
            Self::Rewritten { written: inner, .. }
            | Self::Scaled {
                argument: inner, ..
            } => inner.atoms().collect(),
            _ => self.operands(),
        }
    }
}

struct Entry {
    atom: Atom,
    dependence: Dependence,
    /// In the coordinates and time, as written. A function of them counts as 2, being nonlinear.
    degree: u32,
}

/// The atoms of one system. Operations fail, with a message, only when they pass a limit.
#[derive(Default)]
pub struct Algebra {
    entries: Vec<Entry>,
    ids: BTreeMap<Atom, AtomId>,
    /// The factors written so far, which bounds both the time here and the size of the output.
    factors: usize,
}

impl Algebra {
    pub fn atom(&self, id: AtomId) -> &Atom {
        &self.entries[id].atom
    }

    pub fn dependence(&self, id: AtomId) -> Dependence {
        self.entries[id].dependence
    }

    pub fn depends_on_state(&self, poly: &Poly) -> bool {
        poly.atoms().any(|atom| self.dependence(atom).state)
    }

    /// The terms that depend on the state, and those that only set the zero of energy.
    pub fn split_off_constant(&self, poly: &Poly) -> [Poly; 2] {
        let mut parts = [Poly::default(), Poly::default()];
        for term in poly.terms() {
            let part = usize::from(!self.depends_on_state(&term));
            parts[part] += term;
        }
        parts
    }

    /// A monomial's factors that depend on the state, and its others.
    pub fn split_monomial(&self, monomial: &Monomial) -> (Monomial, Monomial) {
        monomial
            .iter()
            .partition(|&&(atom, _)| self.dependence(atom).state)
    }

    /// The atoms that `poly` is built from at any depth, inner ones first.
    pub fn atoms_within(&self, poly: &Poly) -> BTreeSet<AtomId> {
        self.atoms_reached(poly, |id| self.atom(id).operands())
    }

    /// The same, going from each atom only to its `operands`.
    pub fn atoms_reached(
        &self,
        poly: &Poly,
        operands: impl Fn(AtomId) -> Vec<AtomId>,
    ) -> BTreeSet<AtomId> {
        let mut found = BTreeSet::new();
        let mut pending: Vec<_> = poly.atoms().collect();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(operands(id));
            }
        }
        found
    }

    /// The innermost function of the state in `poly`, unless that is a polynomial.
    pub fn first_call(&self, poly: &Poly) -> Option<Function> {
        let atoms = self.atoms_within(poly).into_iter();
        atoms
            .filter(|&id| self.dependence(id).state)
            .find_map(|id| match self.atom(id) {
                Atom::Call(function, _) => Some(*function),
                Atom::Reciprocal(_) => Some(Function::Division),
                _ => None,
            })
    }

    /// The inputs that `poly` reads at any depth.
    pub fn inputs(&self, poly: &Poly) -> BTreeSet<Input> {
        let input = |id| {
            if let Atom::Input(input) = self.atom(id) {
                Some(input.clone())
            } else {
                None
            }
        };
        self.atoms_within(poly)
            .into_iter()
            .filter_map(input)
            .collect()
    }

    /// The variables, or the neighbours on a lattice, that `poly` reads.
    pub fn coordinates(&self, poly: &Poly) -> Vec<Offset> {
        let coordinate = |input| match input {
            Input::Coordinate(offset) => Some(offset),
            _ => None,
        };
        self.inputs(poly)
            .into_iter()
            .filter_map(coordinate)
            .collect()
    }

    /// The sites of those, in order.
    pub fn sites(&self, poly: &Poly) -> Vec<Offset> {
        let mut sites: Vec<_> = self
            .coordinates(poly)
            .into_iter()
            .map(|[i, j, k, l, _]| [i, j, k, l, 0])
            .collect();
        sites.dedup();
        sites
    }

    fn monomial_degree(&self, monomial: &Monomial) -> u32 {
        monomial.iter().fold(0, |sum, &(atom, exponent)| {
            sum.saturating_add(self.entries[atom].degree.saturating_mul(exponent))
        })
    }

    fn written_degree(&self, poly: &Poly) -> u32 {
        poly.0
            .keys()
            .map(|monomial| self.monomial_degree(monomial))
            .max()
            .unwrap_or(0)
    }

    fn intern(&mut self, atom: Atom) -> AtomId {
        if let Some(&id) = self.ids.get(&atom) {
            return id;
        }
        let mut dependence = match &atom {
            Atom::Input(input) => Dependence::of(input),
            _ => Dependence::default(),
        };
        for operand in atom.operands() {
            dependence = dependence.and(self.dependence(operand));
        }
        let degree = match &atom {
            Atom::Input(_) => u32::from(dependence.state),
            Atom::Sum(sum) | Atom::Group(sum) => self.written_degree(sum),
            _ => 2 * u32::from(dependence.state),
        };
        self.ids.insert(atom.clone(), self.entries.len());
        self.entries.push(Entry {
            atom,
            dependence,
            degree,
        });
        self.entries.len() - 1
    }

    pub fn input(&mut self, input: Input) -> Poly {
        Poly::atom(self.intern(Atom::Input(input)))
    }

    pub fn call(&mut self, function: Function, arguments: Vec<Poly>) -> Poly {
        Poly::atom(self.intern(Atom::Call(function, arguments)))
    }

    /// `then` where `left < right`. What is not chosen has no effect, even if it is NaN.
    pub fn if_below(&mut self, [left, right]: [Poly; 2], then: Poly, otherwise: Poly) -> Poly {
        if then == otherwise {
            return then;
        }
        self.call(Function::IfBelow, vec![left, right, then, otherwise])
    }

    /// The absolute value.
    pub fn magnitude(&mut self, x: Poly) -> Poly {
        let x = self.as_one_term(x);
        self.if_below([x.clone(), Poly::default()], -x.clone(), x)
    }

    /// See [`Atom::Rewritten`].
    pub fn rewritten(&mut self, value: Poly, written: Poly) -> Poly {
        Poly::atom(self.intern(Atom::Rewritten { value, written }))
    }

    /// See [`Atom::Scaled`].
    pub fn scaled(&mut self, argument: Poly, values: [Poly; 2]) -> Poly {
        Poly::atom(self.intern(Atom::Scaled { argument, values }))
    }

    fn checked_term(
        &mut self,
        monomial: Monomial,
        coefficient: BigRational,
    ) -> Result<Poly, String> {
        self.spend(monomial.len())?;
        self.check_size(&coefficient, 1)?;
        let highest = monomial
            .iter()
            .map(|&(_, exponent)| exponent)
            .max()
            .unwrap_or(0);
        if self.monomial_degree(&monomial).max(highest) > limits::DEGREE {
            return Err(format!(
                "the degree may be at most {}; lower the exponents",
                limits::DEGREE
            ));
        }
        Ok(Poly::term(monomial, coefficient))
    }

    pub fn spend(&mut self, factors: usize) -> Result<(), String> {
        self.factors += factors.max(1);
        if self.factors <= limits::FACTORS {
            return Ok(());
        }
        Err(format!(
            "the formula and its derivatives need more than {} terms and factors; use `Dense`, a lattice or a `Force`",
            limits::FACTORS
        ))
    }

    pub fn add(&mut self, sum: &mut Poly, addend: Poly) -> Result<(), String> {
        self.spend(addend.0.len())?;
        let merged: Vec<_> = addend
            .0
            .keys()
            .filter(|&monomial| sum.0.contains_key(monomial))
            .cloned()
            .collect();
        *sum += addend;
        let mut merged = merged.iter().filter_map(|monomial| sum.0.get(monomial));
        merged.try_for_each(|coefficient| self.check_size(coefficient, 1))
    }

    pub fn multiply(&mut self, left: Poly, right: Poly) -> Result<Poly, String> {
        let (left, a) = self.bracket(left);
        let (right, b) = self.bracket(right);
        // Reducing a fraction is slow in an unoptimised build, and most coefficients are 1.
        let coefficient = if a.is_one() {
            b
        } else if b.is_one() {
            a
        } else {
            a * b
        };
        self.checked_term(poly::product(&left, &right), coefficient)
    }

    /// The product of all the `factors`.
    pub fn multiply_all(
        &mut self,
        factors: impl IntoIterator<Item = Poly>,
    ) -> Result<Poly, String> {
        factors
            .into_iter()
            .try_fold(Poly::one(), |product, factor| {
                self.multiply(product, factor)
            })
    }

    /// If `exponent` is negative, `base` must not be zero.
    pub fn signed_power(&mut self, base: Poly, exponent: i32) -> Result<Poly, String> {
        let base = if exponent < 0 {
            self.reciprocal(base)
        } else {
            base
        };
        self.power(base, exponent.unsigned_abs())
    }

    pub fn power(&mut self, base: Poly, exponent: u32) -> Result<Poly, String> {
        if exponent == 0 {
            return Ok(Poly::one());
        }
        let (monomial, coefficient) = self.bracket(base);
        self.check_size(&coefficient, exponent)?;
        let monomial = monomial
            .into_iter()
            .map(|(atom, power)| (atom, power * exponent))
            .collect();
        self.checked_term(monomial, coefficient.pow(exponent as i32))
    }

    /// `divisor` must not be zero.
    pub fn reciprocal(&mut self, divisor: Poly) -> Poly {
        let (monomial, coefficient) = self.bracket(divisor);
        let inverted = monomial
            .into_iter()
            .fold(Vec::new(), |inverted, (atom, exponent)| {
                let inverse = match *self.atom(atom) {
                    Atom::Reciprocal(inner) => inner,
                    _ => self.intern(Atom::Reciprocal(atom)),
                };
                poly::product(&inverted, &vec![(inverse, exponent)])
            });
        Poly::term(inverted, coefficient.recip())
    }

    /// Checks a constant that is about to be raised to `exponent`.
    fn check_size(&mut self, constant: &BigRational, exponent: u32) -> Result<(), String> {
        let bits = (constant.numer().bits().max(constant.denom().bits()) - 1) * u64::from(exponent);
        if bits > limits::CONSTANT_BITS {
            return Err(format!(
                "an exact constant needs more than {} bits; round it, or make it a field",
                limits::CONSTANT_BITS
            ));
        }
        // Reducing a long fraction takes as long as writing many factors.
        self.factors += if bits > 256 { bits as usize / 8 } else { 0 };
        Ok(())
    }
}
