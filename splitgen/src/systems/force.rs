//! Forces written by hand, on any number of coordinates.

use crate::Error;
use crate::class::ArbitraryForce;
use crate::energy::Energies;
use crate::field::{Field, SliceFlows};
use crate::scalar::{DoubleDouble, Real};
use crate::sequence::{Sequence, Span};
use crate::system::{Autonomous, Energy, Engine, HasField};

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
/// let (mut q, mut p) = (vec![0.5, 0.0, -0.2], vec![0.0; 3]);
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

const ON_STACK: usize = 32;

/// Room for the force: on the stack if it is short.
pub struct ForceBuffer<T> {
    short: [T; ON_STACK],
    #[cfg(feature = "std")]
    long: std::vec::Vec<T>,
}

impl<T: Real> ForceBuffer<T> {
    pub(crate) fn new(len: usize) -> Result<Self, Error> {
        Error::require(
            cfg!(feature = "std") || len <= ON_STACK,
            "a `Force` on more than 32 coordinates needs the `std` feature; or use `force_fn`",
        )?;
        Ok(Self {
            short: [T::ZERO; ON_STACK],
            #[cfg(feature = "std")]
            long: std::vec![T::ZERO; if len > ON_STACK { len } else { 0 }],
        })
    }

    pub(crate) fn get(&mut self, len: usize) -> &mut [T] {
        #[cfg(feature = "std")]
        if len > ON_STACK {
            return &mut self.long;
        }
        &mut self.short[..len]
    }
}

#[diagnostic::do_not_recommend]
impl<F: Force> Autonomous for F {}

#[diagnostic::do_not_recommend]
impl<F: Force> Engine<F::Real> for F {
    type Class = ArbitraryForce;
    type Plan = ForceBuffer<F::Real>;

    fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error> {
        Error::check_lengths(q_len, q_len, p_len)?;
        for index in 0..q_len {
            Error::check_inverse_mass(index, HandWritten(self).inverse_mass(index))?;
        }
        ForceBuffer::new(q_len)
    }

    fn run<M: Sequence>(
        &self,
        plan: &mut Self::Plan,
        q: &mut [F::Real],
        p: &mut [F::Real],
        span: Span<F::Real>,
    ) {
        let buffer = plan.get(q.len());
        SliceFlows::play::<M>(HandWritten(self), (), [q, p, buffer], span);
    }

    fn visit_layout(&self, len: usize, visit: &mut dyn FnMut(DoubleDouble)) {
        // With unit masses it may well be the same system as a closure.
        if (0..len).any(|index| self.mass(index) != Real::ONE) {
            (0..len).for_each(|index| visit(self.mass(index).into()));
        }
    }

    fn energies(&self, _: &mut Self::Plan, q: &[F::Real], p: &[F::Real]) -> Energies<F::Real>
    where
        Self: Energy<F::Real>,
    {
        Energies::with_masses(self.energy(q, p), p, |index| {
            HandWritten(self).inverse_mass(index)
        })
    }
}

impl<F: Force> HasField<F::Real> for F {
    fn field<'a>(&'a self, _: &'a mut Self::Plan) -> impl Field<F::Real> {
        HandWritten(self)
    }
}

struct HandWritten<'a, F>(&'a F);

impl<T: Real, F: Force<Real = T>> Field<T> for HandWritten<'_, F> {
    #[inline(always)]
    fn impulse(&mut self, duration: T, _: T, q: &[T], out: &mut [T]) {
        out.fill(T::ZERO);
        self.0.force(q, out);
        for force in out {
            *force *= duration;
        }
    }
    #[inline(always)]
    fn inverse_mass(&self, index: usize) -> T {
        T::ONE / self.0.mass(index)
    }
}
