//! The conditions for y'' = -V'(y), one for each free tree.
//!
//! Seen from the free motion, a step is a series of kicks of strength b(i) at times t(i), measured
//! from the middle of the step. Its generating function is a sum over free trees. A tree's weight
//! sums, over all ways to put its vertices on kicks, the product of b(i) for each vertex, t(i) for
//! each leaf and -(t(i) - t(j))/2 for each edge, where kick i comes after kick j. In the exact flow
//! the sums are integrals. A residual is the difference, divided by the tree's symmetry; at the
//! leading order, that is the tree's coefficient in the error of the modified Hamiltonian.
//!
//! Free trees cover the conditions on positions and on velocities at once.

use super::forest::{Branch, Forest, VERTEX};
use super::weights::{Continuum, Kicks, Memo};
use super::{Condition, count};
use crate::{Fixed, Flow, Scalar};

#[derive(Debug)]
pub(super) struct Trees {
    forest: Forest,
    /// The free trees that are conditions, with their weights in the exact flow.
    targets: Vec<Target>,
    /// The rooted trees that the derivatives need, and whether each is also needed as a branch.
    needed: Vec<(usize, bool)>,
}

#[derive(Debug)]
struct Target {
    free: usize,
    /// The rooting with the smallest branches, which is the cheapest to evaluate.
    centre: usize,
    exact: Fixed,
    rounded: f64,
}

impl Trees {
    pub fn new(degree: usize, order: u32, wanted: impl Fn(u32) -> bool) -> Self {
        let forest = Forest::new(degree, order);
        let mut integrals = Memo::new(&forest, Continuum);
        let mut targets = vec![];
        for (free, tree) in forest
            .free
            .iter()
            .enumerate()
            .filter(|(_, tree)| wanted(tree.order))
        {
            let rootings = tree.rootings.iter().copied();
            let centre = rootings
                .min_by_key(|&t| forest.rooted[t].branches.last())
                .unwrap_or(VERTEX);
            let exact = integrals.weight(centre);
            targets.push(Target {
                free,
                centre,
                rounded: exact.to_f64() / tree.symmetry,
                exact,
            });
        }

        let mut is_needed: Vec<bool> = forest
            .rooted
            .iter()
            .map(|tree| wanted(tree.order))
            .collect();
        let mut is_branch = vec![false; is_needed.len()];
        for (index, tree) in forest.rooted.iter().enumerate().rev() {
            if is_needed[index] {
                is_needed[tree.stem] = true;
                if let Some(&Branch::Tree(child)) = tree.branches.last() {
                    (is_needed[child], is_branch[child]) = (true, true);
                }
            }
        }
        let needed = is_branch
            .into_iter()
            .enumerate()
            .filter(|&(tree, _)| is_needed[tree])
            .collect();
        Self {
            forest,
            targets,
            needed,
        }
    }

    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        self.targets.iter().map(|target| Condition {
            order: self.forest.free[target.free].order,
            nonlinearity: self.forest.nonlinearity(target.centre, false),
        })
    }

    pub fn independent(&self) -> impl Iterator<Item = usize> {
        let pivots = count::independent_trees(&self.forest);
        (0..self.targets.len()).filter(move |&index| pivots.contains(&self.targets[index].free))
    }

    pub fn residuals(&self, first: Flow, flows: &[Fixed]) -> Vec<Fixed> {
        let mut sums = Memo::new(&self.forest, Kicks::new(first, flows));
        let residual = |target: &Target| {
            let symmetry = self.forest.free[target.free].symmetry;
            let scale = Fixed::from_f64(1.0 / symmetry).unwrap_or(Fixed::whole(1));
            sums.weight(target.centre)
                .minus(&target.exact)
                .times(&scale)
        };
        self.targets.iter().map(residual).collect()
    }

    /// The derivative of a free tree by the kick that a vertex sits on is the tree rooted at that
    /// vertex. So evaluating every rooted tree once gives the whole Jacobian.
    pub fn linearise(
        &self,
        first: Flow,
        flows: &[f64],
        residuals: &mut [f64],
        jacobian: &mut [f64],
        scratch: &mut Vec<f64>,
    ) {
        let kicks = Kicks::new(first, flows);
        let n = kicks.times.len();
        // Each rooted tree has four rows over the kicks: its value, the derivative of that by the
        // kick's time, and the same two for the tree as a branch.
        scratch.resize(4 * n * self.forest.rooted.len(), 0.0);
        let leaf = [kicks.times.clone(), vec![1.0; n]].concat();
        for &(index, is_branch) in &self.needed {
            let tree = &self.forest.rooted[index];
            let (earlier, rows) = scratch.split_at_mut(4 * n * index);
            let (own, as_branch) = rows[..4 * n].split_at_mut(2 * n);
            let stem = || &earlier[4 * n * tree.stem..][..2 * n];
            match tree.branches.last() {
                None => {
                    own[..n].fill(1.0);
                    own[n..].fill(0.0);
                }
                Some(Branch::Leaf) => multiply(stem(), &leaf, own),
                Some(Branch::Tree(child)) => multiply(stem(), &earlier[(4 * child + 2) * n..], own),
            }
            if is_branch {
                let (values, slopes) = as_branch.split_at_mut(n);
                kicks.propagate(&own[..n], |i, value, slope| {
                    (values[i], slopes[i]) = (value, slope)
                });
            }
        }

        let mut total = vec![0.0; 2 * n];
        let rows = jacobian.chunks_exact_mut(flows.len());
        for ((target, residual), row) in self.targets.iter().zip(residuals).zip(rows) {
            total.fill(0.0);
            for &rooting in &self.forest.free[target.free].rootings {
                let share = 1.0 / self.forest.rooted[rooting].symmetry;
                for (sum, term) in total.iter_mut().zip(&scratch[4 * n * rooting..]) {
                    *sum += share * term;
                }
            }
            // A drift delays every later kick.
            let mut kick = n;
            let mut weight = 0.0;
            let mut by_delay = 0.0;
            for (position, slope) in row.iter_mut().enumerate().rev() {
                if first.at(position) == Flow::Kick {
                    kick -= 1;
                    weight += flows[position] * total[kick];
                    by_delay += flows[position] * total[n + kick];
                    *slope = total[kick];
                } else {
                    *slope = by_delay;
                }
            }
            *residual =
                weight / f64::from(self.forest.rooted[target.centre].vertices) - target.rounded;
        }
    }
}

/// The product rule, on rows of values followed by rows of derivatives.
fn multiply(left: &[f64], right: &[f64], product: &mut [f64]) {
    let n = product.len() / 2;
    let (values, slopes) = product.split_at_mut(n);
    let f = &left[..n];
    let df = &left[n..][..n];
    let g = &right[..n];
    let dg = &right[n..][..n];
    for (i, (value, slope)) in values.iter_mut().zip(slopes).enumerate() {
        *value = f[i] * g[i];
        *slope = df[i] * g[i] + f[i] * dg[i];
    }
}
