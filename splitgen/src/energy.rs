//! The parts of an energy, and the scale on which its error is measured.

use crate::scalar::{Number, Real};

/// E₀ is negligible below this fraction of the kinetic energy.
const NEGLIGIBLE: f64 = 0.01;

/// The energy of one state in each lane.
#[derive(Clone, Copy, Debug)]
pub struct Energies<V> {
    /// The energy less `offset`, whose size would cost a difference its digits.
    pub(crate) varying: V,
    /// The terms of the potential that do not depend on the state.
    pub(crate) offset: V,
    pub(crate) kinetic: V,
}

impl<V: Number> Energies<V> {
    #[inline(always)]
    pub(crate) fn total(self) -> V {
        self.varying + self.offset
    }
}

impl<T: Real> Energies<T> {
    pub(crate) fn with_masses(total: T, p: &[T], inverse_mass: impl Fn(usize) -> T) -> Self {
        let terms = p
            .iter()
            .enumerate()
            .map(|(index, &p)| p * inverse_mass(index) * p);
        Self {
            varying: total,
            offset: T::ZERO,
            kinetic: T::from_f64(0.5) * terms.fold(T::ZERO, |sum, term| sum + term),
        }
    }
}

/// How far the energy of the orbit in each lane has strayed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Excursion<V> {
    pub initial: Energies<V>,
    /// The largest `|E - E₀|`.
    pub largest: V,
    /// The largest kinetic energy that the orbit has truly reached.
    pub kinetic: V,
}

impl<V: Number> Excursion<V> {
    #[inline(always)]
    pub fn new(initial: Energies<V>) -> Self {
        Self {
            initial,
            largest: initial.kinetic.constant(0.0, 0.0),
            kinetic: initial.kinetic,
        }
    }

    /// Takes note of the kinetic energy alone. Returns `E - E₀`.
    #[inline(always)]
    pub fn glance(&mut self, now: Energies<V>) -> V {
        let difference = now.varying - self.initial.varying;
        // What an unstable step has pumped in must not excuse it.
        self.kinetic = self.kinetic.larger(now.kinetic - difference.magnitude());
        difference
    }

    /// Returns `E - E₀`.
    #[inline(always)]
    pub fn record(&mut self, now: Energies<V>) -> V {
        let difference = self.glance(now);
        self.largest = self.largest.larger(difference.magnitude());
        difference
    }

    /// What the errors of one lane are relative to.
    pub fn scale(&self, lane: usize) -> f64 {
        let [initial, kinetic] =
            [self.initial.total(), self.kinetic].map(|energy| energy.lanes()[lane].to_f64().abs());
        if initial < NEGLIGIBLE * kinetic {
            kinetic
        } else {
            initial
        }
    }

    /// The largest relative error of one lane.
    #[cfg(feature = "std")]
    pub fn error(&self, lane: usize) -> f64 {
        match self.scale(lane) {
            scale if scale.is_finite() => relative(self.largest.lanes()[lane].to_f64(), scale),
            _ => f64::INFINITY,
        }
    }
}

/// An orbit that rests at zero energy has no scale, and no error either.
pub(crate) fn relative(difference: f64, scale: f64) -> f64 {
    if difference == 0.0 {
        0.0
    } else {
        difference / scale
    }
}
