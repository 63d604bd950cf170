//! Telling an orbit's true points from those of the steps in which it blew up.
//!
//! A fixed step cannot follow an orbit to infinity. Its last finite states are no longer solutions,
//! and cross any surface at random.

use crate::number::Real;
use crate::stepper::Scheme;
use crate::system::Energies;

/// Within this many steps, a state so large that a function of it overflows has overflowed itself.
pub(crate) fn last_steps(scheme: &Scheme) -> u64 {
    // Each kick at least doubles the exponent.
    const KICKS: usize = 12;
    KICKS.div_ceil(scheme.forces()) as u64 + 1
}

/// The surface of constant energy that an orbit began on.
#[derive(Clone, Copy)]
pub(crate) struct EnergySurface {
    energy: f64,
    /// The size of the energies that the orbit began with.
    scale: f64,
    is_new: bool,
}

impl EnergySurface {
    pub fn new<T: Real>(initial: Energies<T>) -> Self {
        let energy = initial.varying.to_f64();
        Self {
            energy,
            scale: energy.abs().max(initial.kinetic.to_f64()),
            is_new: true,
        }
    }

    /// Whether a state has run away from the surface. Being merely off it, after a rough step, is not enough.
    pub fn has_left<T: Real>(&mut self, now: Energies<T>) -> bool {
        let (error, kinetic) = (
            (now.varying.to_f64() - self.energy).abs(),
            now.kinetic.to_f64(),
        );
        // An orbit that began at rest at zero energy shows its scale only at its first point.
        if core::mem::take(&mut self.is_new)
            && self.scale < 1e-9 * kinetic
            && error < 1e-2 * kinetic
        {
            self.scale = kinetic;
        }
        !(error <= 0.1 * self.scale || kinetic <= 4.0 * self.scale)
    }
}
