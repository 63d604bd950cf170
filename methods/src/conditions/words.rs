//! The conditions for any two flows, one for each Lyndon word in the letters A and B.
//!
//! A step is a product of exponentials of A and B. It has order r if each word of length n <= r has
//! the coefficient 1/n! in it, as in exp(A + B). The Lyndon words imply all the others.

use super::Condition;
use crate::{Flow, Scalar};

#[derive(Debug)]
pub(super) struct Words {
    words: Vec<Word>,
    prefixes: Trie,
    /// The words read backwards.
    suffixes: Trie,
}

#[derive(Debug)]
struct Word {
    letters: Vec<Flow>,
    /// The nodes of its prefixes and suffixes, by length.
    prefixes: Vec<usize>,
    suffixes: Vec<usize>,
}

impl Words {
    pub fn new(order: u32, wanted: impl Fn(u32) -> bool) -> Self {
        let mut prefixes = Trie::new();
        let mut suffixes = Trie::new();
        let words = (1..=order)
            .filter(|&length| wanted(length))
            .flat_map(lyndon_words)
            // The word A is the sum of the drifts, which every class has as its first condition.
            .filter(|letters| letters != &[Flow::Drift])
            .map(|letters| Word {
                prefixes: prefixes.insert(letters.iter()),
                suffixes: suffixes.insert(letters.iter().rev()),
                letters,
            })
            .collect();
        Self {
            words,
            prefixes,
            suffixes,
        }
    }

    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        self.words.iter().map(|word| Condition {
            order: word.letters.len() as u32,
            nonlinearity: 0,
        })
    }

    pub fn residuals<T: Scalar>(&self, first: Flow, flows: &[T]) -> Vec<T> {
        let mut series = self.prefixes.identity();
        for (position, coefficient) in flows.iter().enumerate() {
            self.prefixes
                .apply(first.at(position), coefficient, &mut series);
        }
        self.words
            .iter()
            .map(|word| word.residual(&series))
            .collect()
    }

    /// The derivative by one flow's coefficient inserts its letter between the flows up to that one
    /// and the flows after it.
    pub fn linearise(
        &self,
        first: Flow,
        flows: &[f64],
        residuals: &mut [f64],
        jacobian: &mut [f64],
    ) {
        let mut series = self.suffixes.identity();
        let mut later = vec![vec![]; flows.len()];
        for (position, coefficient) in flows.iter().enumerate().rev() {
            later[position].clone_from(&series);
            self.suffixes
                .apply(first.at(position), coefficient, &mut series);
        }
        let mut earlier = self.prefixes.identity();
        for (position, coefficient) in flows.iter().enumerate() {
            let flow = first.at(position);
            let later = &later[position];
            self.prefixes.apply(flow, coefficient, &mut earlier);
            for (row, word) in self.words.iter().enumerate() {
                let last = word.letters.len() - 1;
                let places = (0..=last).filter(|&at| word.letters[at] == flow);
                let terms =
                    places.map(|at| earlier[word.prefixes[at]] * later[word.suffixes[last - at]]);
                jacobian[row * flows.len() + position] = terms.sum();
            }
        }
        for (residual, word) in residuals.iter_mut().zip(&self.words) {
            *residual = word.residual(&earlier);
        }
    }
}

impl Word {
    fn residual<T: Scalar>(&self, series: &[T]) -> T {
        let length = self.letters.len();
        let exact = (2..=length as i32).fold(T::whole(1), |value, factor| value.over(factor));
        series[self.prefixes[length]].minus(&exact)
    }
}

/// The words that come before all their rotations in the dictionary.
fn lyndon_words(length: u32) -> impl Iterator<Item = Vec<Flow>> {
    let all = (1u32 << length) - 1;
    let rotated = move |bits: u32, by: u32| (bits << by | bits >> (length - by)) & all;
    (0..=all)
        .filter(move |&bits| (1..length).all(|by| bits < rotated(bits, by)))
        .map(move |bits| {
            (0..length)
                .rev()
                .map(|at| Flow::Drift.at((bits >> at) as usize))
                .collect()
        })
}

/// A set of words with all their prefixes. Node 0 is the empty word; a parent precedes its children.
#[derive(Debug)]
struct Trie {
    children: Vec<[Option<usize>; 2]>,
    /// For each letter, the nodes that end in it, each with the nodes left on removing 1, 2, ...
    /// of that letter from its end.
    endings: [Vec<(usize, Vec<usize>)>; 2],
    longest_run: usize,
}

impl Trie {
    fn new() -> Self {
        Self {
            children: vec![[None; 2]],
            endings: [vec![], vec![]],
            longest_run: 1,
        }
    }

    /// Adds a word, and returns the nodes of its prefixes by length.
    fn insert<'a>(&mut self, letters: impl Iterator<Item = &'a Flow>) -> Vec<usize> {
        let mut path = vec![0];
        let mut previous = None;
        let mut run = 0;
        for &letter in letters {
            run = if previous.replace(letter) == Some(letter) {
                run + 1
            } else {
                1
            };
            let fresh = self.children.len();
            let node = *self.children[path[path.len() - 1]][letter as usize].get_or_insert(fresh);
            if node == fresh {
                self.children.push([None; 2]);
                self.endings[letter as usize]
                    .push((node, path.iter().rev().take(run).copied().collect()));
                self.longest_run = self.longest_run.max(run);
            }
            path.push(node);
        }
        path
    }

    fn identity<T: Scalar>(&self) -> Vec<T> {
        let mut series = vec![T::whole(0); self.children.len()];
        series[0] = T::whole(1);
        series
    }

    /// Multiplies `series` on the right by exp(`coefficient` * `letter`).
    fn apply<T: Scalar>(&self, letter: Flow, coefficient: &T, series: &mut [T]) {
        let mut powers = vec![coefficient.clone()];
        for power in 1..self.longest_run {
            powers.push(powers[power - 1].times(coefficient).over(power as i32 + 1));
        }
        // Children first, so that each reads its ancestors' old values.
        for (node, ancestors) in self.endings[letter as usize].iter().rev() {
            for (&ancestor, power) in ancestors.iter().zip(&powers) {
                series[*node] = series[*node].plus(&series[ancestor].times(power));
            }
        }
    }
}
