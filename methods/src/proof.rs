//! Decides whether a table meets the order conditions as well as its digits allow.

use crate::conditions::{Conditions, Linearisation};
use crate::{Class, Error, Fixed, Flow, Header, Method, Shape, advice, limits};

/// Numbers with fewer decimal places count as exact: they never widen the tolerance.
const FEWEST_ROUNDED_PLACES: u32 = 14;
/// A long table may be this many digits less accurate than it is long, as published ones often are.
const SLACK_DIGITS: i32 = 5;
/// That slack ends at the round-off of a table that was computed in `f64`.
const F64_DIGITS: i32 = 14;
/// A table of short numbers must be exact as far as `f64` can tell.
const SHORT_TOLERANCE: f64 = 1e-17;
/// Huge coefficients that cancel must not excuse a huge residual.
const LARGEST_SENSITIVITY: f64 = 1e4;
/// A scaled residual below this comes from rounding or a late digit, and not from another method.
pub(crate) const ROUGH_TOLERANCE: f64 = 1e-5;

/// Evidence that a method has its declared order.
#[derive(Clone, Copy, Debug)]
pub struct Proof {
    digits: u32,
}

impl Proof {
    /// The decimal places to which the table meets its conditions; [`limits::DIGITS`] if exactly.
    pub fn digits(&self) -> u32 {
        self.digits
    }
}

/// How far a table is from meeting the conditions of one class.
///
/// Each residual is divided by its sensitivity, the sum of the magnitudes of its derivatives by
/// the numbers of the table. Some number must change by at least the quotient to meet the condition.
#[derive(Clone, Debug)]
pub struct Residuals {
    by_order: Vec<(u32, f64)>,
    highest_order: u32,
}

impl Residuals {
    /// The largest scaled residual of each order that has conditions.
    pub fn by_order(&self) -> &[(u32, f64)] {
        &self.by_order
    }

    /// The largest scaled residual up to `order`.
    pub fn largest(&self, order: u32) -> f64 {
        let within = self.by_order.iter().filter(|entry| entry.0 <= order);
        within.map(|entry| entry.1).fold(0.0, f64::max)
    }

    /// The highest order, among those examined, up to which all conditions hold.
    pub fn order_reached(&self, tolerance: f64) -> u32 {
        let failure = self.by_order.iter().find(|entry| entry.1 > tolerance);
        failure.map_or(self.highest_order, |entry| entry.0 - 1)
    }
}

impl Method {
    /// The residuals of the conditions of `class` up to `order`.
    pub fn residuals(&self, class: Class, order: u32) -> Residuals {
        residuals(self, self.shape.first(), class, order)
    }

    /// The largest scaled residual that the way the table is written can excuse.
    pub fn tolerance(&self) -> f64 {
        self.rounded_places().map_or(SHORT_TOLERANCE, |places| {
            let places = places as i32;
            10f64.powi(-(places - SLACK_DIGITS).max(F64_DIGITS).min(places - 1))
        })
    }

    /// The median length of the numbers that are long enough to be rounded ones.
    pub(crate) fn rounded_places(&self) -> Option<u32> {
        let mut long = self.written_places.clone();
        long.retain(|&places| places >= FEWEST_ROUNDED_PLACES);
        long.sort_unstable();
        long.get(long.len().saturating_sub(1) / 2).copied()
    }

    pub(crate) fn longest_places(&self) -> u32 {
        self.written_places.iter().copied().max().unwrap_or(0)
    }
}

pub(crate) fn residuals(method: &Method, first: Flow, class: Class, order: u32) -> Residuals {
    let shape = method.shape;
    let conditions = Conditions::new(class, order, method.is_symmetric());
    let flows = shape.expand(&method.parameters());
    let mut slopes = Linearisation::default();
    conditions.linearise(
        first,
        &flows.iter().map(Fixed::to_f64).collect::<Vec<_>>(),
        &mut slopes,
    );

    let mut by_order: Vec<(u32, f64)> = vec![];
    for (index, residual) in conditions.residuals(first, &flows).iter().enumerate() {
        let scaled = scaled(residual.to_f64(), shape, slopes.gradient(index));
        let order = conditions.list()[index].order;
        match by_order.last_mut() {
            Some(last) if last.0 == order => last.1 = last.1.max(scaled),
            _ => by_order.push((order, scaled)),
        }
    }
    Residuals {
        by_order,
        highest_order: order,
    }
}

fn scaled(residual: f64, shape: Shape, gradient: &[f64]) -> f64 {
    let sensitivity: f64 = (0..shape.parameters)
        .map(|i| shape.pull_back(gradient, i).abs())
        .sum();
    // A condition that no number has a hold on gets the scaled residual 1, unless it holds.
    (residual.abs() / sensitivity.clamp(1e-12, LARGEST_SENSITIVITY)).min(1.0)
}

/// The largest scaled residual in `f64`, if these flows have the declared order to a few digits.
pub(crate) fn rough_residual(shape: Shape, flows: &[f64], header: &Header) -> Option<f64> {
    let largest = |order| {
        let mut slopes = Linearisation::default();
        let conditions = Conditions::new(header.class, order, shape.kind.is_mirrored());
        conditions.linearise(shape.first(), flows, &mut slopes);
        let residuals = slopes.residuals.iter().enumerate();
        let scaled = residuals.map(|(i, &size)| scaled(size, shape, slopes.gradient(i)));
        Some(scaled.fold(0.0, f64::max)).filter(|&largest| largest < ROUGH_TOLERANCE)
    };
    // Nearly every wrong table fails the few conditions of low order.
    largest(header.order.min(3))?;
    largest(header.order)
}

pub(crate) fn verify(method: &Method) -> Result<Proof, Error> {
    let residuals = method.residuals(method.class(), method.order());
    let largest = residuals.largest(method.order());
    if largest > method.tolerance() {
        return Err(Error::in_file(
            &method.origin,
            Some(method.listing.line()),
            advice::explain(method, &residuals),
        ));
    }
    let digits = match digits_met(largest) {
        limits::DIGITS => limits::DIGITS,
        met => met.min(method.longest_places().max(FEWEST_ROUNDED_PLACES)),
    };
    Ok(Proof { digits })
}

/// The decimal places whose rounding would explain this scaled residual.
pub(crate) fn digits_met(residual: f64) -> u32 {
    (-(2.0 * residual).log10()).clamp(0.0, f64::from(limits::DIGITS)) as u32
}
