//! Plans straight-line code for polynomials: lowers them to a graph, and searches for a fast form.

mod cost;
mod graph;
mod horner;
mod schedule;

use std::collections::{BTreeMap, HashMap};

use splitgen_methods::{Random, double_double};

pub use self::cost::{Goal, has_long_chains, multiplications, operations};
use self::graph::Graph;
use self::horner::{Horner, Term};
pub use self::schedule::{Context, Scheduler, Shared};
use crate::algebra::{Algebra, Atom, AtomId, Monomial, Poly};
use crate::function::Function;
use crate::program::{Input, Operation, Value};

/// Beyond this many instructions the search is not worth its time, nor is inlining the force.
pub const SMALL: usize = 64;
/// The forms tried for each output.
const CANDIDATES: usize = 48;

pub struct Planner<'a> {
    algebra: &'a Algebra,
    pub graph: Graph,
    atoms: HashMap<AtomId, Value>,
}

impl<'a> Planner<'a> {
    pub fn new(algebra: &'a Algebra) -> Self {
        Self {
            algebra,
            graph: Graph::new(),
            atoms: HashMap::new(),
        }
    }

    /// The value of `poly`.
    pub fn value(&mut self, poly: &Poly) -> Result<Value, String> {
        let terms = self.terms(poly)?;
        Ok(Horner {
            graph: &mut self.graph,
            random: None,
        }
        .sum(terms, Value::ZERO))
    }

    pub fn values(&mut self, polys: &[Poly]) -> Result<Vec<Value>, String> {
        polys.iter().map(|poly| self.value(poly)).collect()
    }

    /// `start + duration * force` for each pair, in the cheapest form found for `goal`.
    pub fn kicks(
        &mut self,
        starts: &[Value],
        forces: &[Poly],
        goal: Goal,
    ) -> Result<Vec<Value>, String> {
        let forces = (starts.iter().zip(forces))
            .map(|(start, force)| Ok((*start, self.terms(force)?)))
            .collect::<Result<Vec<_>, String>>()?;
        let unfolded: Vec<_> = forces
            .iter()
            .map(|(start, terms)| self.kick(*start, terms, false, None))
            .collect();
        if operations(&self.graph, &unfolded) > SMALL {
            return Ok(unfolded);
        }

        let mut random = Random::new(0);
        let mut folded = Vec::new();
        let mut candidates = Vec::new();
        for (start, terms) in &forces {
            folded.push(self.kick(*start, terms, true, None));
            let mut forms: Vec<_> = (0..CANDIDATES)
                .map(|attempt| self.kick(*start, terms, attempt % 4 != 0, Some(&mut random)))
                .collect();
            forms.sort_unstable();
            forms.dedup();
            candidates.push(forms);
        }
        // A form may pay only once all outputs share it, so the descent starts from both ends.
        let [first, second] =
            [unfolded, folded].map(|start| self.descend(start, &candidates, goal));
        Ok(if first.0 <= second.0 {
            first.1
        } else {
            second.1
        })
    }

    /// Improves one output at a time, in the company of the others. Returns the cost with the outputs.
    fn descend(
        &self,
        mut chosen: Vec<Value>,
        candidates: &[Vec<Value>],
        goal: Goal,
    ) -> (f64, Vec<Value>) {
        let mut least = cost::cost(&self.graph, &chosen, goal);
        for (output, forms) in candidates.iter().enumerate().cycle().take(2 * chosen.len()) {
            for &form in forms {
                let earlier = std::mem::replace(&mut chosen[output], form);
                match cost::cost(&self.graph, &chosen, goal) {
                    cost if cost < least => least = cost,
                    _ => chosen[output] = earlier,
                }
            }
        }
        (least, chosen)
    }

    /// With `fold`, the duration multiplies each coefficient, which a loop can hoist, and not the sum.
    fn kick(
        &mut self,
        start: Value,
        terms: &[Term],
        fold: bool,
        random: Option<&mut Random>,
    ) -> Value {
        let duration = self.graph.input(Input::Duration);
        let mut terms = terms.to_vec();
        if fold {
            terms.iter_mut().for_each(|term| {
                term.coefficient = self.graph.multiply(duration, term.coefficient)
            });
            return Horner {
                graph: &mut self.graph,
                random,
            }
            .sum(terms, start);
        }
        let force = Horner {
            graph: &mut self.graph,
            random,
        }
        .sum(terms, Value::ZERO);
        self.graph.multiply_add(duration, force, start)
    }

    /// The terms of `poly`, with those that differ only in their parameters gathered into one.
    fn terms(&mut self, poly: &Poly) -> Result<Vec<Term>, String> {
        // Innermost first, since a long sum nests too deep for recursion.
        let operands = |id| match self.algebra.atom(id) {
            _ if self.atoms.contains_key(&id) => Vec::new(),
            Atom::Rewritten { value, .. }
            | Atom::Scaled {
                values: [value, _], ..
            } => value.atoms().collect(),
            atom => atom.operands(),
        };
        for id in self.algebra.atoms_reached(poly, operands) {
            if !self.atoms.contains_key(&id) {
                let value = self.atom(id)?;
                self.atoms.insert(id, value);
            }
        }
        let mut coefficients: BTreeMap<Monomial, Value> = BTreeMap::new();
        for (monomial, number) in &poly.0 {
            let (varying, fixed) = self.algebra.split_monomial(monomial);
            let parts = double_double(number).filter(|parts| parts[0] != 0.0);
            let number = self.graph.literal(
                parts.ok_or("a constant is beyond the range of f64; rescale the problem")?,
            );
            let mut parameters = Value::ONE;
            for (atom, exponent) in fixed {
                let base = self.atoms[&atom];
                let power = self.graph.power(base, exponent);
                parameters = self.graph.multiply(parameters, power);
            }
            let sum = coefficients.entry(varying).or_insert(Value::ZERO);
            *sum = self.graph.multiply_add(number, parameters, *sum);
        }
        let mut terms = Vec::new();
        for (monomial, mut coefficient) in coefficients {
            let mut powers = Vec::new();
            for (base, exponent) in monomial
                .into_iter()
                .flat_map(|(atom, exponent)| self.factors(atom, exponent))
            {
                coefficient = coefficient.negated_if(base.negated && exponent % 2 == 1);
                // Brackets that are written differently can still be the same node.
                match powers.iter_mut().find(|(node, _)| *node == base.node) {
                    Some((_, power)) => *power += exponent,
                    None => powers.push((base.node, exponent)),
                }
            }
            terms.push(Term {
                coefficient,
                powers,
            });
        }
        Ok(terms)
    }

    /// A power of an atom, as powers of values. That of a root is mostly a power of its radicand.
    fn factors(&self, atom: AtomId, exponent: u32) -> Vec<(Value, u32)> {
        let value = self.atoms[&atom];
        let mut factors = match &self.graph.nodes[value.node].operation {
            Operation::Call(Function::Sqrt, radicand) => {
                vec![(radicand[0], exponent / 2), (value, exponent % 2)]
            }
            _ => vec![(value, exponent)],
        };
        factors.retain(|factor| factor.1 > 0);
        factors
    }

    fn atom(&mut self, id: AtomId) -> Result<Value, String> {
        Ok(match self.algebra.atom(id) {
            Atom::Input(input) => self.graph.input(input.clone()),
            Atom::Sum(sum)
            | Atom::Group(sum)
            | Atom::Rewritten { value: sum, .. }
            | Atom::Scaled {
                values: [sum, _], ..
            } => self.value(sum)?,
            Atom::Reciprocal(inner) => self.graph.call(Function::Division, vec![self.atoms[inner]]),
            Atom::Call(function, arguments) => {
                let arguments = self.values(arguments)?;
                self.graph.call(*function, arguments)
            }
        })
    }
}
