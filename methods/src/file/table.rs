//! A table of exact coefficients, and the same step without its flows of length zero.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::{Flow, Header, Kind, Scalar, Shape, limits, proof};

pub(super) fn too_many_stages() -> String {
    format!(
        "this method has more than {} stages, the limit",
        limits::STAGES
    )
}

#[derive(Clone, Debug)]
pub(super) struct Coefficient {
    pub value: BigRational,
    /// The decimal places to write it with, or `None` for "rest".
    pub places: Option<u32>,
}

impl Coefficient {
    pub fn zero() -> Self {
        Self {
            value: BigRational::zero(),
            places: Some(0),
        }
    }

    /// A sum that includes "rest" is the "rest" of its list.
    fn plus(&self, other: &Self) -> Self {
        Self {
            value: &self.value + &other.value,
            places: self.places.zip(other.places).map(|(a, b)| a.max(b)),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    kind: Kind,
    pub parameters: Vec<Coefficient>,
    /// The decimal places of the numbers that it was made from.
    pub written_places: Vec<u32>,
}

impl Table {
    pub fn new(kind: Kind, parameters: Vec<Coefficient>) -> Self {
        Self {
            kind,
            written_places: written_places(&parameters),
            parameters,
        }
    }

    /// From the first half of the weights of a map and its adjoint.
    pub fn of_adjoint(weights: &[Coefficient]) -> Self {
        let centre = weights.last().map(|last| last.plus(last));
        Self {
            kind: Kind::Aba,
            parameters: neighbour_sums(weights).chain(centre).collect(),
            written_places: written_places(weights),
        }
    }

    /// From all the weights of a map and its adjoint.
    pub fn of_whole_adjoint(weights: &[Coefficient]) -> Self {
        let last = weights.last().cloned();
        Self {
            kind: Kind::Ab,
            parameters: neighbour_sums(weights).chain(last).collect(),
            written_places: written_places(weights),
        }
    }

    pub fn shape(&self) -> Shape {
        self.kind.shape(self.parameters.len())
    }

    fn rounded_flows(&self) -> Vec<f64> {
        let rounded = self.parameters.iter().map(|p| p.value.to_f64());
        let rounded: Vec<f64> = rounded.map(|value| value.unwrap_or(f64::NAN)).collect();
        self.shape().expand(&rounded)
    }

    /// How far the drifts or the kicks are from summing to 1.
    pub fn excess(&self) -> f64 {
        let flows = self.rounded_flows();
        let excess = |offset| (flows.iter().skip(offset).step_by(2).sum::<f64>() - 1.0).abs();
        excess(0).max(excess(1))
    }

    /// The largest scaled residual, if the table has the declared order to a few digits.
    pub fn rough_residual(&self, header: &Header) -> Option<f64> {
        let shape = Some(self.shape()).filter(|shape| shape.stages() <= limits::STAGES)?;
        proof::rough_residual(shape, &self.rounded_flows(), header)
    }

    pub fn roughly_has_order(&self, header: &Header) -> bool {
        self.rough_residual(header).is_some()
    }

    /// Whether a file can hold every coefficient.
    pub fn is_within_magnitude(&self) -> bool {
        let within = |value: &BigRational| value.numer().abs() <= value.denom() * limits::MAGNITUDE;
        self.parameters.iter().all(|p| within(&p.value))
    }

    /// The first half of a table that lists a whole step, if that step is symmetric.
    pub fn folded(mut self) -> Option<Self> {
        let values = || self.parameters.iter().map(|p| &p.value);
        let length = self.parameters.len();
        if length < 3 || length.is_multiple_of(2) || !values().eq(values().rev()) {
            return None;
        }
        self.parameters.truncate(length.div_ceil(2));
        self.kind = Kind::of(self.kind.first(), true);
        Some(self)
    }

    /// The same step with the neighbours of every zero merged.
    pub fn without_zeros(self) -> Self {
        let is_zero = |p: &Coefficient| p.value.is_zero();
        let cancel = |pair: &[Coefficient]| pair[0].value == -&pair[1].value;
        let mut table = self.clone();
        let has_zeros = if self.kind == Kind::Ss {
            let centre = table.parameters.pop();
            table.parameters.retain(|weight| !is_zero(weight));
            table.parameters.extend(centre);
            table.parameters.iter().any(is_zero) || table.parameters.windows(2).any(cancel)
        } else {
            table.parameters.iter().any(is_zero)
        };
        if has_zeros {
            table.spell_out_strang_steps();
            table.merge();
            // Such a table could not be written to a file.
            if table.parameters.len() < 2 || !table.is_within_magnitude() {
                return self;
            }
        }
        // With "rest", a half that reads the same backwards would be taken for a whole step.
        let listed = || {
            table
                .parameters
                .iter()
                .map(|p| p.places.and(Some(&p.value)))
        };
        if table.kind == Kind::Ss && listed().len() > 1 && listed().eq(listed().rev()) {
            let places = table.longest_places();
            for weight in &mut table.parameters {
                weight.places.get_or_insert(places);
            }
        }
        table
    }

    /// Enough places for half of any sum of the numbers written.
    fn longest_places(&self) -> u32 {
        let longest = self.written_places.iter().max();
        longest.map_or(0, |places| (places + 2).min(limits::DIGITS))
    }

    /// Turns kind SS into ABA.
    fn spell_out_strang_steps(&mut self) {
        if self.kind != Kind::Ss {
            return;
        }
        let mut flows = Vec::new();
        let mut has_rest = false;
        for (mut drift, kick) in neighbour_sums(&self.parameters).zip(&self.parameters) {
            drift.value = drift.value.over(2);
            drift.places = match drift.places {
                Some(places) => Some((places + 1).min(limits::DIGITS)),
                // A weight has a share in two drifts, and only one of them can be "rest".
                None => std::mem::replace(&mut has_rest, true).then(|| self.longest_places()),
            };
            flows.extend([drift, kick.clone()]);
        }
        (self.kind, self.parameters) = (Kind::Aba, flows);
    }

    fn merge(&mut self) {
        let first = self.kind.first();
        let mirrored = self.kind.is_mirrored();
        // Half of the centre belongs to each half of the step.
        if mirrored && let Some(centre) = self.parameters.last_mut() {
            centre.value = centre.value.over(2);
        }
        let mut merged: Vec<(Flow, Coefficient)> = Vec::new();
        for (position, mut next) in self.parameters.drain(..).enumerate() {
            let flow = first.at(position);
            if let Some((_, earlier)) = merged.pop_if(|last| last.0 == flow) {
                next = earlier.plus(&next);
            }
            if !next.value.is_zero() {
                merged.push((flow, next));
            }
        }
        if mirrored && let Some((_, centre)) = merged.last_mut() {
            *centre = centre.plus(centre);
        }
        self.kind = Kind::of(merged.first().map_or(first, |flow| flow.0), mirrored);
        self.parameters = merged.into_iter().map(|flow| flow.1).collect();
    }
}

fn written_places(numbers: &[Coefficient]) -> Vec<u32> {
    numbers.iter().filter_map(|number| number.places).collect()
}

/// w₁, w₁ + w₂, w₂ + w₃, …
fn neighbour_sums(weights: &[Coefficient]) -> impl Iterator<Item = Coefficient> {
    let sums = weights.windows(2).map(|pair| pair[0].plus(&pair[1]));
    weights.first().cloned().into_iter().chain(sums)
}
