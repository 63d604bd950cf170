//! What a method's class is checked against, and what a checkpoint recognises.

use super::Model;
use crate::algebra::{Poly, digest};
use crate::error::Error;
use crate::program::{AXES, Boundary, Degree, Input, Offset};

impl Model {
    pub fn degree(&mut self) -> Result<Degree, Error> {
        let mut potential = self.potential.clone();
        let lattice = self.lattice.clone();
        if lattice
            .as_ref()
            .is_some_and(|lattice| lattice.has(Boundary::Free))
        {
            let terms = self.interactions.iter();
            potential = self.marked(
                terms
                    .map(|term| (term.sites.clone(), term.energy.clone()))
                    .collect(),
            )?;
        }
        if lattice.is_some_and(|lattice| lattice.has(Boundary::Antiperiodic))
            && !self.algebra.is_even(&potential)
        {
            let message = "an antiperiodic end changes the sign of the variables, which must leave the formula as it is; \
                           remove its odd terms, or take other ends";
            return Err(message.to_string().into());
        }
        Ok(match self.algebra.first_call(&potential) {
            Some(function) => Degree::Calls(function),
            None => Degree::Polynomial(self.algebra.true_degree(&potential)?),
        })
    }

    /// Of the potential, the properties of the coordinates and the ends, for each version of the checkpoint format. The first is
    /// blind to free ends. The second marks each monomial with its sites, whichever bond it belongs to.
    /// Checkpoints store these, so they must never change.
    pub fn fingerprints(&mut self) -> Result<[u64; 2], Error> {
        let plain = self.fingerprint(&self.potential);
        if !self
            .lattice
            .as_ref()
            .is_some_and(|lattice| lattice.has(Boundary::Free))
        {
            return Ok([plain; 2]);
        }
        let opened = self.algebra.open_brackets(self.potential.clone(), true)?;
        let terms = opened.terms().map(|term| (self.algebra.sites(&term), term));
        let marked = self.marked(terms.collect())?;
        Ok([plain, self.fingerprint(&marked)])
    }

    /// The sum of the `terms`, each weighted by a mark of where a free end drops it. Terms then cancel
    /// only if they do so at every site.
    fn marked(&mut self, terms: Vec<(Vec<Offset>, Poly)>) -> Result<Poly, Error> {
        let is_free = self
            .lattice
            .as_ref()
            .map(|lattice| lattice.free_axes())
            .unwrap_or_default();
        let mut marked = Poly::default();
        for (sites, term) in terms {
            let corner = |pick: fn(i32, i32) -> i32| {
                std::array::from_fn(|axis| {
                    let along = sites.iter().map(|site| site[axis]);
                    along
                        .reduce(pick)
                        .filter(|_| is_free.get(axis) == Some(&true))
                        .unwrap_or(0)
                })
            };
            let mark = Input::Presence(vec![corner(i32::min), corner(i32::max)]);
            let mark = self.algebra.input(mark);
            marked += self.algebra.multiply(mark, term)?;
        }
        Ok(marked)
    }

    fn fingerprint(&self, potential: &Poly) -> u64 {
        let mut used = self.arrays.clone();
        used.extend(self.parameters.iter().map(|parameter| parameter.field));
        let used = Vec::from_iter(used);
        // A lattice of up to three axes counts as one of three.
        let unused = usize::from(self.lattice.iter().all(|lattice| lattice.axes < AXES));
        let walls = (self.lattice.iter())
            .flat_map(|lattice| lattice.walls.chunks(2 * AXES))
            .flat_map(|walls| &walls[2 * unused..]);
        let has_walls = walls.clone().any(|wall| !wall.is_empty());
        let formulas = [potential]
            .into_iter()
            .chain(self.properties())
            .chain(walls.filter(|_| has_walls));
        let ends = self
            .lattice
            .iter()
            .flat_map(|lattice| &lattice.ends[unused..]);
        let ends = ends.map(|&[first, last]| match [first as u64, last as u64] {
            [a, b] if first.is_mirror() || last.is_mirror() => 64 + 8 * a + b,
            [a, _] if first == last => a,
            [a, b] => a + 4 + 4 * b,
        });
        digest(
            formulas
                .map(|poly| self.algebra.fingerprint(poly, &used))
                .chain(ends),
        )
    }
}
