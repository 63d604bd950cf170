//! Derived potentials in named variables.

#[cfg(feature = "std")]
mod body;
mod collocated;
mod domain;
#[cfg(feature = "std")]
mod fused;
mod kernel;
mod one_orbit;
#[cfg(feature = "std")]
mod partial_steps;
mod potential;
#[cfg(feature = "std")]
mod rows;

pub use self::kernel::Kernel;
use self::kernel::head;
pub use self::potential::{Potential, energy};
#[cfg(feature = "std")]
pub(crate) use self::rows::stepper;
use super::derived::{Derived, check_constants, check_rates, splat_constants};
use super::range;
use super::{Bath, Energies};
use crate::error::Error;
use crate::number::{Number, Real, Witness};

/// A potential with its constants computed: the plan of such a system.
pub struct Prepared<S: Derived, V: Number, const D: usize> {
    pub(crate) constants: S::Constants<V>,
}

impl<S: Derived, V: Number, const D: usize> Clone for Prepared<S, V, D> {
    fn clone(&self) -> Self {
        Self {
            constants: self.constants,
        }
    }
}

impl<S: Kernel<D>, T: Real, const D: usize> Prepared<S, T, D> {
    /// Checks the system and the lengths of the state.
    #[inline]
    pub fn new(system: &S, q_len: usize, p_len: usize) -> Result<Self, Error> {
        Error::check_lengths(D, q_len, p_len)?;
        system.check_fields()?;
        let constants = system.constants();
        let prepared = Self { constants };
        prepared.baths().try_for_each(|bath| bath.check())?;
        check_constants(constants.as_ref())?;
        Ok(prepared)
    }

    /// The surroundings of each coordinate, whether or not it has a friction.
    #[inline]
    pub(crate) fn baths(&self) -> impl Iterator<Item = Bath<T>> + use<S, T, D> {
        let frictions = S::frictions(&self.constants, T::ZERO);
        let temperatures = S::temperatures(&self.constants, T::ZERO);
        let inverse_masses = S::inverse_masses(&self.constants, T::ZERO);
        (0..D).map(move |i| Bath::new(i, frictions[i], temperatures[i], inverse_masses[i]))
    }

    /// `Engine::visit_baths`.
    #[inline]
    pub fn visit_baths(&self, visit: &mut dyn FnMut(Bath<T>)) {
        if const { S::ENVIRONMENT.has_baths() } {
            self.baths().for_each(visit);
        }
    }

    /// Checks that steps of this size stay in range.
    #[inline]
    pub fn check_step(&self, h: T) -> Result<(), Error> {
        check_rates(
            S::ENVIRONMENT,
            S::RATES,
            self.constants.as_ref(),
            &S::inverse_masses(&self.constants, h),
            h,
        )
    }

    /// `Engine::check_range`.
    #[inline]
    pub fn check_range(&self, q: &[T], p: &[T], t: T, h: T) -> Result<(), Error> {
        if range::is_in_doubt([self.constants.as_ref(), q, p, &[h]].into_iter().flatten()) {
            self.compare_impulses([head(q), head(p)], t, h)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn compare_impulses(&self, [q, p]: [[T; D]; 2], t: T, h: T) -> Result<(), Error> {
        let k = &self.constants;
        let wide = splat_constants::<S, _>(k, Witness::of(h));
        let inverse_masses = S::inverse_masses(k, h);
        let drifted = core::array::from_fn(|i| q[i] + h * inverse_masses[i] * p[i]);
        // A start at the origin shows nothing of the scale of the motion, and its first drift does.
        for q in [q, drifted] {
            let found = kernel::impulse::<S, T, D>(k, h, t, &q);
            let truth = kernel::impulse::<S, _, D>(
                &wide,
                Witness::of(h),
                Witness::of(t),
                &q.map(Witness::of),
            );
            range::check_impulses(&found, &truth, &p)?;
        }
        Ok(())
    }

    /// `1 / m` of one coordinate.
    #[inline]
    pub fn inverse_mass(&self, index: usize) -> T {
        S::inverse_masses(&self.constants, T::ZERO)[index]
    }

    /// The constants, the frictions if it is damped, and then `1 / m` of each coordinate, as a stepper over rows takes them.
    #[cfg(feature = "std")]
    pub(crate) fn parameters(&self) -> std::vec::Vec<T> {
        let inverse_masses = S::inverse_masses(&self.constants, T::ZERO);
        let frictions = S::frictions(&self.constants, T::ZERO);
        let count = if S::ENVIRONMENT.is_damped() { D } else { 0 };
        [
            self.constants.as_ref(),
            &frictions[..count],
            &inverse_masses,
        ]
        .concat()
    }

    /// The parts of the energy, unless it depends on time.
    #[inline(always)]
    pub fn energies(&self, q: &[T], p: &[T]) -> Option<Energies<T>> {
        if S::IS_DRIVEN {
            return None;
        }
        Some(kernel::energies::<S, T, D>(
            &self.constants,
            T::ZERO,
            &head(q),
            &head(p),
        ))
    }
}
