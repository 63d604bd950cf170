//! How many conditions are independent, and so how many stages a method needs.

use std::fmt;

use super::forest::{Branch, Forest, VERTEX, degree_limit};
use crate::Class;

/// A family of methods with its own count of order conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Symmetric compositions of a symmetric method of order 2.
    Composition,
    /// Splittings into any two flows.
    General,
    /// Splittings for any y'' = g(y).
    Rkn,
    /// Splittings for cubic potentials.
    Cubic,
    /// Splittings for quartic potentials.
    Quartic,
}

impl Family {
    /// Every family, in the order of the rows of the paper's tables.
    pub const ALL: [Self; 5] = [
        Self::Composition,
        Self::General,
        Self::Rkn,
        Self::Cubic,
        Self::Quartic,
    ];

    fn class(self) -> Option<Class> {
        Class::ALL
            .into_iter()
            .find(|&class| Self::from(class) == self)
    }
}

impl From<Class> for Family {
    fn from(class: Class) -> Self {
        match class {
            Class::Cubic => Self::Cubic,
            Class::Quartic => Self::Quartic,
            Class::Rkn => Self::Rkn,
            Class::General => Self::General,
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.class() {
            Some(class) => class.fmt(f),
            None => f.pad("composition"),
        }
    }
}

/// The number of independent commutators of order `r`. The work doubles with each order.
pub fn independent_commutators(family: Family, r: u32) -> usize {
    dimensions(family, r)[r as usize]
}

/// The fewest stages that give a symmetric method as many parameters as `order` has conditions.
pub fn minimum_stages(family: Family, order: u32) -> usize {
    let conditions: usize = dimensions(family, order.max(1))
        .iter()
        .skip(1)
        .step_by(2)
        .sum();
    match family {
        Family::Composition => 2 * conditions - 1,
        _ => conditions - 1,
    }
}

/// The dimensions of the family's Lie algebra at orders 0 to `order`.
fn dimensions(family: Family, order: u32) -> Vec<usize> {
    match family.class().map(degree_limit) {
        None => free_lie_algebra(order, |degree| i64::from(degree % 2 == 1)),
        Some(None) => free_lie_algebra(order, |degree| if degree == 1 { 2 } else { 0 }),
        Some(Some(degree)) => {
            let forest = Forest::new(degree, order);
            let mut dimensions = vec![0; order.max(1) as usize + 1];
            // The kinetic energy is the one element that is not a tree.
            dimensions[1] = 1;
            for tree in independent_trees(&forest) {
                dimensions[forest.free[tree].order as usize] += 1;
            }
            dimensions
        }
    }
}

/// Witt's identity: the product of (1 - t^r)^dimension(r) is 1 - the sum of generators(r) t^r.
fn free_lie_algebra(order: u32, generators: impl Fn(usize) -> i64) -> Vec<usize> {
    let order = order as usize;
    let mut series: Vec<i64> = (0..=order)
        .map(|r| if r == 0 { 1 } else { -generators(r) })
        .collect();
    let mut dimensions = vec![0; order + 1];
    for r in 1..=order {
        dimensions[r] = -series[r] as usize;
        for _ in 0..dimensions[r] {
            for power in r..=order {
                series[power] += series[power - r];
            }
        }
    }
    dimensions
}

/// Ranks are found modulo this prime, which keeps the elimination exact and its numbers small.
const PRIME: u64 = (1 << 31) - 1;

/// Free trees whose coefficients determine an element of the Lie algebra that the kinetic and the
/// potential energy generate. From order 9 on, there are fewer of them than there are trees.
pub(super) fn independent_trees(forest: &Forest) -> Vec<usize> {
    let mut independent = vec![0];
    let mut basis = vec![(0, vec![1])];
    let mut previous = 0..1;
    while let Some(next) = forest.free.get(previous.end) {
        let current = previous.end..forest.free.partition_point(|tree| tree.order <= next.order);
        let mut echelon = vec![];
        for bracket in [with_kinetic, with_potential] {
            let images: Vec<_> = previous
                .clone()
                .map(|tree| image(forest, tree, bracket))
                .collect();
            for (_, element) in &basis {
                let mut row = vec![0; current.len()];
                for (coefficient, terms) in element.iter().zip(&images) {
                    for (tree, times) in terms {
                        let entry = &mut row[tree - current.start];
                        *entry = (*entry + coefficient * times) % PRIME;
                    }
                }
                add_if_independent(&mut echelon, row);
            }
        }
        independent.extend(echelon.iter().map(|(pivot, _)| current.start + pivot));
        (basis, previous) = (echelon, current);
    }
    independent
}

/// What a Poisson bracket does at the root: the tree that results, and in how many ways.
type Bracket = fn(&Forest, usize) -> Option<(usize, u64)>;

fn with_kinetic(forest: &Forest, tree: usize) -> Option<(usize, u64)> {
    Some((forest.edit(tree, None, Some(Branch::Leaf))?, 1))
}

fn with_potential(forest: &Forest, tree: usize) -> Option<(usize, u64)> {
    let leaves = forest.rooted[tree]
        .branches
        .iter()
        .filter(|&&branch| branch == Branch::Leaf);
    Some((
        forest.edit(tree, Some(Branch::Leaf), Some(Branch::Tree(VERTEX)))?,
        leaves.count() as u64,
    ))
}

/// The bracket applied at every vertex of a free tree, as free trees with multiplicities.
fn image(forest: &Forest, free: usize, bracket: Bracket) -> Vec<(usize, u64)> {
    let free = &forest.free[free];
    let term = |&rooting: &usize| {
        let vertices = (free.symmetry / forest.rooted[rooting].symmetry) as u64;
        let (result, ways) = bracket(forest, rooting)?;
        Some((forest.rooted[result].free, vertices * ways))
    };
    free.rootings.iter().filter_map(term).collect()
}

fn add_if_independent(echelon: &mut Vec<(usize, Vec<u64>)>, mut row: Vec<u64>) {
    for (pivot, known) in echelon.iter() {
        if row[*pivot] != 0 {
            let keep = known[*pivot];
            let remove = PRIME - row[*pivot];
            for (entry, known) in row.iter_mut().zip(known) {
                *entry = (*entry * keep + known * remove) % PRIME;
            }
        }
    }
    if let Some(pivot) = row.iter().position(|&entry| entry != 0) {
        echelon.push((pivot, row));
    }
}
