//! Forces written by hand, on any number of coordinates.

use super::slices::{self, LatestForce};
use super::{Autonomous, Engine, Newtonian, Phase};
use crate::error::Error;
use crate::number::{DoubleDouble, Real};
use crate::stepper::{ArbitraryForce, Scheme, Span};

/// The system `m q'' = F(q)`, for every method of class rkn or general.
///
/// Without the `std` feature it may have at most 32 coordinates.
///
/// ```
/// use splitgen::prelude::*;
///
/// struct Pendulums { coupling: f64 }
///
/// impl Force for Pendulums {
///     type Real = f64;
///
///     fn force(&self, q: &[f64], force: &mut [f64]) {
///         let mean = q.iter().sum::<f64>() / q.len() as f64;
///         for (force, angle) in force.iter_mut().zip(q) {
///             *force = self.coupling * (mean - angle) - angle.sin();
///         }
///     }
/// }
///
/// splitgen!(method = "NA14");
/// let mut q = vec![0.5, 0.0, -0.2];
/// let mut p = vec![0.0; 3];
/// NA14::steps(&Pendulums { coupling: 0.1 }, &mut q, &mut p, 0.1, 1000);
/// ```
pub trait Force {
    /// The scalar of the state.
    type Real: Real;

    /// Writes `F(q)` to `force`, which arrives filled with zeros.
    fn force(&self, q: &[Self::Real], force: &mut [Self::Real]);

    /// The mass of the coordinate `index`: 1 unless overridden.
    #[inline]
    fn mass(&self, index: usize) -> Self::Real {
        let _ = index;
        Real::ONE
    }
}

#[diagnostic::do_not_recommend]
impl<F: Force> Autonomous for F {}

#[diagnostic::do_not_recommend]
impl<F: Force> Engine<F::Real> for F {
    type Class = ArbitraryForce;
    type Plan = LatestForce<F::Real>;

    fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error> {
        Error::check_lengths(q_len, q_len, p_len)?;
        for index in 0..q_len {
            Error::check_inverse_mass(index, F::Real::ONE / self.mass(index))?;
        }
        LatestForce::new(q_len)
    }

    fn run(
        &self,
        plan: &mut Self::Plan,
        scheme: &Scheme,
        q: &mut [F::Real],
        p: &mut [F::Real],
        span: Span<F::Real>,
    ) {
        play::<_, false>(self, plan, scheme, Phase::plain(q, p), span);
    }

    fn inverse_mass(&self, _: &Self::Plan, index: usize) -> F::Real {
        F::Real::ONE / self.mass(index)
    }

    fn visit_layout(&self, len: usize, visit: &mut dyn FnMut(DoubleDouble)) {
        // With unit masses it may well be the same system as a closure.
        if (0..len).any(|index| self.mass(index) != Real::ONE) {
            (0..len).for_each(|index| visit(self.mass(index).into()));
        }
    }
}

#[diagnostic::do_not_recommend]
impl<F: Force> Newtonian<F::Real> for F {
    fn run_compensated(
        &self,
        plan: &mut Self::Plan,
        scheme: &Scheme,
        phase: Phase<&mut [F::Real]>,
        span: Span<F::Real>,
    ) {
        play::<_, true>(self, plan, scheme, phase, span);
    }
}

fn play<T: Real, const CARRY: bool>(
    system: &impl Force<Real = T>,
    latest: &mut LatestForce<T>,
    scheme: &Scheme,
    phase: Phase<&mut [T]>,
    span: Span<T>,
) {
    slices::play::<T, CARRY>(
        #[inline(always)]
        |q, force| {
            force.fill(T::ZERO);
            system.force(q, force);
        },
        #[inline(always)]
        |index| T::ONE / system.mass(index),
        latest,
        scheme,
        phase,
        span,
    );
}
