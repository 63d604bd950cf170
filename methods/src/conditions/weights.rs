//! The weight of a rooted tree, summed over the kicks of a method or integrated over the exact flow.

use super::forest::{Branch, Forest};
use crate::{Fixed, Flow, Scalar, scalar::sum};

/// Functions of the time within a step, each held as a list of numbers.
pub(super) trait Functions {
    fn one(&self) -> Vec<Fixed>;
    fn time(&self) -> Vec<Fixed>;
    fn product(&self, left: &[Fixed], right: &[Fixed]) -> Vec<Fixed>;
    /// The factor that a vertex gets from an edge to a child with this function.
    fn edge(&self, child: &[Fixed]) -> Vec<Fixed>;
    fn total(&self, function: &[Fixed]) -> Fixed;
}

/// Evaluates rooted trees on demand, each at most once.
pub(super) struct Memo<'a, F> {
    forest: &'a Forest,
    functions: F,
    trees: Vec<Vec<Fixed>>,
    edges: Vec<Vec<Fixed>>,
}

impl<'a, F: Functions> Memo<'a, F> {
    pub fn new(forest: &'a Forest, functions: F) -> Self {
        let unknown = vec![vec![]; forest.rooted.len()];
        Self {
            forest,
            functions,
            trees: unknown.clone(),
            edges: unknown,
        }
    }

    pub fn weight(&mut self, tree: usize) -> Fixed {
        self.evaluate(tree);
        self.functions.total(&self.trees[tree])
    }

    fn evaluate(&mut self, index: usize) {
        if !self.trees[index].is_empty() {
            return;
        }
        let tree = &self.forest.rooted[index];
        let Some(&branch) = tree.branches.last() else {
            self.trees[index] = self.functions.one();
            return;
        };
        self.evaluate(tree.stem);
        let factor = match branch {
            Branch::Leaf => &self.functions.time(),
            Branch::Tree(child) => {
                if self.edges[child].is_empty() {
                    self.evaluate(child);
                    self.edges[child] = self.functions.edge(&self.trees[child]);
                }
                &self.edges[child]
            }
        };
        self.trees[index] = self.functions.product(&self.trees[tree.stem], factor);
    }
}

/// The kicks of a method. A function is its values at their times.
pub(super) struct Kicks<T> {
    pub strengths: Vec<T>,
    pub times: Vec<T>,
}

impl<T: Scalar> Kicks<T> {
    pub fn new(first: Flow, flows: &[T]) -> Self {
        let room = || Vec::with_capacity(flows.len() / 2 + 1);
        let mut kicks = Self {
            strengths: room(),
            times: room(),
        };
        let mut time = T::whole(-1).over(2);
        for (position, coefficient) in flows.iter().enumerate() {
            if first.at(position) == Flow::Drift {
                time = time.plus(coefficient);
            } else {
                kicks.strengths.push(coefficient.clone());
                kicks.times.push(time.clone());
            }
        }
        kicks
    }

    /// Gives `store` the edge factor at each kick and its derivative by that kick's time.
    #[inline]
    pub fn propagate(&self, child: &[T], mut store: impl FnMut(usize, T, T)) {
        // The force and its moment: what comes later less what came earlier, each halved.
        let impulse = |i: usize| self.strengths[i].times(&child[i]);
        let mut force = T::whole(0);
        let mut moment = T::whole(0);
        for (i, time) in self.times.iter().enumerate() {
            let impulse = impulse(i);
            (force, moment) = (force.plus(&impulse), moment.plus(&impulse.times(time)));
        }
        (force, moment) = (force.over(2), moment.over(2));
        for (i, time) in self.times.iter().enumerate() {
            let impulse = impulse(i);
            store(
                i,
                force.times(time).minus(&moment),
                force.minus(&impulse.over(2)),
            );
            (force, moment) = (force.minus(&impulse), moment.minus(&impulse.times(time)));
        }
    }
}

impl Functions for Kicks<Fixed> {
    fn one(&self) -> Vec<Fixed> {
        vec![Fixed::whole(1); self.times.len()]
    }

    fn time(&self) -> Vec<Fixed> {
        self.times.clone()
    }

    fn product(&self, left: &[Fixed], right: &[Fixed]) -> Vec<Fixed> {
        left.iter()
            .zip(right)
            .map(|(left, right)| left.times(right))
            .collect()
    }

    fn edge(&self, child: &[Fixed]) -> Vec<Fixed> {
        let mut values = Vec::with_capacity(child.len());
        self.propagate(child, |_, value, _| values.push(value));
        values
    }

    fn total(&self, function: &[Fixed]) -> Fixed {
        sum(self.product(&self.strengths, function))
    }
}

/// The exact flow, from time -1/2 to 1/2. A function is the coefficients of a polynomial.
pub(super) struct Continuum;

impl Functions for Continuum {
    fn one(&self) -> Vec<Fixed> {
        vec![Fixed::whole(1)]
    }

    fn time(&self) -> Vec<Fixed> {
        vec![Fixed::whole(0), Fixed::whole(1)]
    }

    fn product(&self, left: &[Fixed], right: &[Fixed]) -> Vec<Fixed> {
        let mut product = vec![Fixed::whole(0); left.len() + right.len() - 1];
        for (i, left) in left.iter().enumerate() {
            for (j, right) in right.iter().enumerate() {
                product[i + j] = product[i + j].plus(&left.times(right));
            }
        }
        product
    }

    /// Integrates -|t - s|/2 times each power of s.
    fn edge(&self, child: &[Fixed]) -> Vec<Fixed> {
        let mut edge = vec![Fixed::whole(0); 2];
        for (power, coefficient) in (0..).zip(child) {
            edge.push(coefficient.over(-(power + 1) * (power + 2)));
            if power % 2 == 0 {
                edge[0] = edge[0].minus(&coefficient.over((power + 2) << (power + 2)));
            } else {
                edge[1] = edge[1].plus(&coefficient.over((power + 1) << (power + 1)));
            }
        }
        edge
    }

    fn total(&self, function: &[Fixed]) -> Fixed {
        let even_terms = (0..).zip(function).step_by(2);
        sum(even_terms.map(|(power, coefficient)| coefficient.over((power + 1) << power)))
    }
}
