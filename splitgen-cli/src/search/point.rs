//! A symmetric method in `f64`, and the ways to change its stages.

use nalgebra::DVector;
use splitgen_methods::{Flow, Kind, Method, Shape};

use splitgen_methods::Random;

#[derive(Clone, Debug)]
pub struct Point {
    pub first: Flow,
    /// The flows up to and including the centre: one more than there are stages.
    pub half: Vec<f64>,
}

impl Point {
    /// The first half of a symmetric method.
    pub fn of(method: &Method) -> Self {
        let mut half = method.rounded_flows();
        half.truncate(method.stages() + 1);
        Self {
            first: method.shape().first(),
            half,
        }
    }

    /// Equal leapfrog steps, with noise of about `size` times their length.
    pub fn random(first: Flow, stages: usize, size: f64, random: &mut Random) -> Self {
        let mut point = Self {
            first,
            half: vec![1.0 / stages as f64; stages + 1],
        };
        point.half[0] /= 2.0;
        point.shake(size * random.between(0.5, 1.5), random);
        point
    }

    pub fn stages(&self) -> usize {
        self.half.len() - 1
    }

    pub fn shape(&self) -> Shape {
        let kind = if self.first == Flow::Drift {
            Kind::Aba
        } else {
            Kind::Bab
        };
        Shape {
            kind,
            parameters: self.half.len(),
        }
    }

    pub fn moved(&self, step: &DVector<f64>) -> Self {
        let half = self
            .half
            .iter()
            .zip(step)
            .map(|(value, change)| value + change);
        Self {
            first: self.first,
            half: half.collect(),
        }
    }

    /// Adds noise of `size` times the mean coefficient.
    pub fn shake(&mut self, size: f64, random: &mut Random) {
        let size = size / self.stages() as f64;
        for value in &mut self.half {
            *value += size * random.noise();
        }
    }

    /// Replaces five neighbouring coefficients with random ones.
    pub fn redraw_stretch(&mut self, random: &mut Random) {
        let start = random.below(self.half.len()).saturating_sub(2);
        let mean = 1.0 / self.stages() as f64;
        for value in self.half.iter_mut().skip(start).take(5) {
            *value = mean * (1.0 + 3.0 * random.noise());
        }
    }

    /// Applies some neighbouring flows in the opposite order.
    pub fn reverse_stretch(&mut self, random: &mut Random) {
        let one = random.below(self.stages());
        let another = random.below(self.stages());
        // An odd number of flows, so that drifts stay drifts.
        let length = one.abs_diff(another) | 1;
        self.half[one.min(another)..][..length].reverse();
    }

    /// Shifts the drifts, and then the kicks, so that they sum to 1.
    pub fn normalise(&mut self) {
        let shape = self.shape();
        for offset in 0..2 {
            let list = || (offset..shape.parameters).step_by(2);
            let copies = |at: usize| f64::from(shape.occurrences(at));
            let sum: f64 = list().map(|at| copies(at) * self.half[at]).sum();
            let shift = (1.0 - sum) / list().map(copies).sum::<f64>();
            list().for_each(|at| self.half[at] += shift);
        }
    }

    /// Adds two stages and leaves the step as it is: cuts a flow in two and puts a zero between.
    /// The cut may lie outside the flow, which sends the method forth and back.
    pub fn split(&mut self, random: &mut Random) {
        let at = random.below(self.stages());
        let whole = self.half[at];
        let part = whole * random.between(0.0, 1.0) + 2.0 * random.noise() / self.stages() as f64;
        self.half.splice(at..=at, [part, 0.0, whole - part]);
    }

    /// Removes two stages: drops an inner flow, most likely a small one, and joins its neighbours.
    pub fn join(&mut self, random: &mut Random) {
        let costs =
            (1..self.stages()).map(|at| (at, self.half[at].abs() * random.between(0.05, 1.0)));
        let Some((at, _)) = costs.min_by(|left, right| left.1.total_cmp(&right.1)) else {
            return;
        };
        let copies = if at + 1 == self.stages() { 2.0 } else { 1.0 };
        let joined = copies * self.half[at - 1] + self.half[at + 1];
        self.half.splice(at - 1..=at + 1, [joined]);
    }

    /// Adds a stage and leaves the step as it is, with a zero in the centre.
    pub fn split_centre(&mut self) {
        let centre = self.stages();
        self.half[centre] /= 2.0;
        self.half.push(0.0);
    }

    /// Removes a stage by dropping the centre.
    pub fn join_centre(&mut self) {
        self.half.pop();
        let centre = self.stages();
        self.half[centre] *= 2.0;
    }

    /// Adds a stage and leaves the step as it is, with a zero at each end. ABA becomes BAB.
    pub fn pad_ends(&mut self) {
        self.half.insert(0, 0.0);
        self.first = self.first.other();
    }

    /// Removes a stage by dropping both ends. ABA becomes BAB.
    pub fn trim_ends(&mut self) {
        self.half.remove(0);
        self.first = self.first.other();
    }

    /// Makes one change towards this first flow and stage count. False if the point has them.
    pub fn approach(&mut self, first: Flow, stages: usize, random: &mut Random) -> bool {
        let too_long = self.stages() > stages;
        let odd_gap = self.stages().abs_diff(stages) % 2 == 1;
        match (self.first != first, odd_gap, too_long) {
            (true, _, true) => self.trim_ends(),
            (true, _, false) => self.pad_ends(),
            (false, true, true) => self.join_centre(),
            (false, true, false) => self.split_centre(),
            (false, false, true) => self.join(random),
            (false, false, false) if self.stages() < stages => self.split(random),
            (false, false, false) => return false,
        }
        true
    }
}
