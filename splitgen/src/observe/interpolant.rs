//! A polynomial through a few exact samples of one step, which gives all the others.
//!
//! It has Newton's form. Its nodes are the samples nearest to the Chebyshev–Lobatto points, which keeps it
//! from oscillating, taken in Leja's order, which keeps its round-off small (Reichel, Newton
//! interpolation at Leja points, 1990).

use std::vec::Vec;

use crate::number::{Job, Number, Real, across_orbits, larger};
use crate::state::Series;

pub(crate) const NODES: usize = 11;
/// With fewer samples than this, a step has none near some of the points, and little to gain.
pub(crate) const FEWEST_SAMPLES: usize = 3 * NODES;

/// `(1 - cos(k π / 10)) / 2`.
const POINTS: [f64; NODES] = [
    0.0, 0.0245, 0.0955, 0.2061, 0.3455, 0.5, 0.6545, 0.7939, 0.9045, 0.9755, 1.0,
];
/// How far a node may lie from its point.
const LEEWAY: f64 = 0.02;
const LEJA_ORDER: [usize; NODES] = [0, 10, 5, 3, 8, 2, 7, 1, 9, 6, 4];
/// The samples that are computed together.
const BLOCK: usize = 48;

/// Which of `times` are to be the nodes, unless they lie too unevenly.
pub(crate) fn choose_nodes<T: Real>(times: &[T]) -> Option<[usize; NODES]> {
    let last = times.len() - 1;
    let rate = 1.0 / (times[last] - times[0]).to_f64();
    let fraction = |time: T| (time - times[0]).to_f64() * rate;
    let nodes = POINTS.map(|point| {
        let after = times
            .partition_point(|&time| fraction(time) < point)
            .clamp(1, last);
        after - usize::from(point - fraction(times[after - 1]) <= fraction(times[after]) - point)
    });
    let fractions = nodes.map(|node| fraction(times[node]));
    let are_near = fractions
        .iter()
        .zip(POINTS)
        .all(|(at, point)| (at - point).abs() <= LEEWAY);
    (are_near && fractions.is_sorted_by(|left, right| right - left > LEEWAY / 2.0)).then_some(nodes)
}

pub(crate) struct Interpolant<T> {
    /// A time is `origin + s / rate`.
    origin: T,
    rate: T,
    /// The `s` of the nodes.
    nodes: [T; NODES],
    /// The divided differences of each entry of `q`, and then of `p`.
    coefficients: Vec<[T; NODES]>,
}

impl<T: Real> Interpolant<T> {
    /// `value(node, entry)` is one of the `entries` of the state at one of the `times`.
    pub fn new(times: [T; NODES], entries: usize, value: impl Fn(usize, usize) -> T) -> Self {
        let origin = times[0];
        let rate = T::ONE / (times[NODES - 1] - origin);
        let nodes = LEJA_ORDER.map(|node| (times[node] - origin) * rate);
        let mut coefficients: Vec<_> = (0..entries)
            .map(|entry| LEJA_ORDER.map(|node| value(node, entry)))
            .collect();
        for order in 1..NODES {
            for node in order..NODES {
                let reciprocal = T::ONE / (nodes[node] - nodes[order - 1]);
                for differences in &mut coefficients {
                    differences[node] = (differences[node] - differences[order - 1]) * reciprocal;
                }
            }
        }
        Self {
            origin,
            rate,
            nodes,
            coefficients,
        }
    }

    /// Whether the error of each entry is within its tolerance, or is round-off. The estimate is the size of
    /// the next term, if the terms go on falling as the last ones do.
    pub fn is_within(&self, tolerances: &[T]) -> bool {
        // The times have round-off too, and the state moves on meanwhile.
        let clock = larger(1.0, (self.origin * self.rate).abs().to_f64());
        self.coefficients
            .iter()
            .zip(tolerances)
            .all(|(differences, &tolerance)| {
                // Over an interval of length 1, Newton's polynomial of degree k is about as large as 2 / 4^k.
                let term = |degree: usize| {
                    2.0 * differences[degree].abs().to_f64() / f64::from(1 << (2 * degree))
                };
                let [third_last, second_last, last] = [3, 2, 1].map(|back| term(NODES - back));
                let fall = (last / second_last)
                    .max((last / third_last).sqrt())
                    .min(1.0);
                let round_off = 16.0 * T::EPSILON * (term(0) + clock * (term(1) + term(2)));
                last * fall <= tolerance.to_f64() + round_off
            })
    }

    /// Hands the states at `times` to `sink`. `rows` is room to work in.
    pub fn evaluate(
        &self,
        times: &[T],
        rows: &mut Vec<[T; BLOCK]>,
        sink: &mut dyn FnMut(&Series<'_, T>),
    ) {
        rows.resize(self.coefficients.len(), [T::ZERO; BLOCK]);
        for times in times.chunks(BLOCK) {
            across_orbits(Horner {
                interpolant: self,
                times,
                rows,
            });
            let (q, p) = rows.split_at(rows.len() / 2);
            sink(&Series {
                times,
                lists: [q.as_flattened(), p.as_flattened()],
                len: q.len(),
                orbits: &[],
                coordinate_stride: BLOCK,
                state_stride: 1,
            });
        }
    }
}

/// Evaluates an interpolant at up to `BLOCK` times, by Horner's rule.
struct Horner<'a, T> {
    interpolant: &'a Interpolant<T>,
    times: &'a [T],
    rows: &'a mut [[T; BLOCK]],
}

impl<T: Real> Job<T> for Horner<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let Interpolant {
            origin,
            rate,
            nodes,
            coefficients,
        } = self.interpolant;
        let mut times = [*origin; BLOCK];
        times[..self.times.len()].copy_from_slice(self.times);
        for first in (0..self.times.len()).step_by(V::LANES) {
            let fractions = (like.load(&times[first..]) - like.splat(*origin)) * like.splat(*rate);
            let mut factors = [like; NODES];
            for (factor, &node) in factors.iter_mut().zip(nodes) {
                *factor = fractions - like.splat(node);
            }
            for (row, differences) in self.rows.iter_mut().zip(coefficients) {
                let mut sum = like.splat(differences[NODES - 1]);
                for node in (0..NODES - 1).rev() {
                    sum = sum.fma(factors[node], like.splat(differences[node]));
                }
                sum.store(&mut row[first..]);
            }
        }
    }
}
