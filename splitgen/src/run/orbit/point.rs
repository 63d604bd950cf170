//! The state of one orbit.

#[cfg(feature = "std")]
use std::vec::Vec;

use crate::number::Real;
use crate::state::State;
use crate::system::Phase;

/// Positions and momenta, and whatever else the flows move.
#[derive(Clone, Debug)]
pub(crate) struct Point<Q: State> {
    pub q: Q,
    pub p: Q,
    /// With compensated summation: the carries of `q` and `p`.
    pub carries: Option<[Q; 2]>,
    #[cfg(feature = "std")]
    pub deviations: [Vec<Q::Real>; 2],
    /// With collocation, after a step: its impulses, from which the next one makes its first guess.
    #[cfg(feature = "std")]
    pub impulses: Vec<Q::Real>,
    /// With baths: the energy that each has given, and the carries of those sums. `copy_from` leaves it out, since
    /// most entries may never change.
    #[cfg(feature = "std")]
    pub heat: [Vec<Q::Real>; 2],
}

impl<T: Real, Q: State<Real = T>> Point<Q> {
    pub fn new(q: Q, p: Q, compensated: bool) -> Self {
        let carries = compensated.then(|| {
            let mut zeros = q.clone();
            zeros.as_mut().fill(T::ZERO);
            [zeros.clone(), zeros]
        });
        Self {
            q,
            p,
            carries,
            #[cfg(feature = "std")]
            deviations: [Vec::new(), Vec::new()],
            #[cfg(feature = "std")]
            impulses: Vec::new(),
            #[cfg(feature = "std")]
            heat: [Vec::new(), Vec::new()],
        }
    }

    /// Of a point that has just been made.
    pub fn working_copy(&self) -> Self {
        Self::new(
            self.q.working_copy(),
            self.p.working_copy(),
            self.carries.is_some(),
        )
    }

    #[inline(always)]
    pub fn copy_state_from(&mut self, source: &Self) {
        self.q.as_mut().copy_from_slice(source.q.as_ref());
        self.p.as_mut().copy_from_slice(source.p.as_ref());
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.copy_state_from(source);
        self.carries.clone_from(&source.carries);
        #[cfg(feature = "std")]
        {
            self.deviations.clone_from(&source.deviations);
            self.impulses.clone_from(&source.impulses);
        }
    }

    #[inline(always)]
    pub fn state(&self) -> [&[T]; 2] {
        [self.q.as_ref(), self.p.as_ref()]
    }

    #[inline(always)]
    pub fn state_mut(&mut self) -> [&mut [T]; 2] {
        [self.q.as_mut(), self.p.as_mut()]
    }

    /// `q` and `p` alone.
    #[inline(always)]
    pub fn phase(&mut self) -> Phase<&mut [T]> {
        Phase::plain(self.q.as_mut(), self.p.as_mut())
    }

    /// The lists that move, and the impulses of so many collocation `stages`.
    #[inline]
    pub fn lists(&mut self, stages: usize) -> (Phase<&mut [T]>, &mut [T]) {
        let mut phase = Phase::plain(self.q.as_mut(), self.p.as_mut());
        if let Some(carries) = &mut self.carries {
            phase.carries = carries.each_mut().map(AsMut::as_mut);
        }
        #[cfg(feature = "std")]
        {
            phase.deviations = self.deviations.each_mut().map(Vec::as_mut_slice);
            self.impulses.resize(stages * phase.q.len(), T::ZERO);
            (phase, &mut self.impulses)
        }
        #[cfg(not(feature = "std"))]
        {
            let _ = stages;
            (phase, &mut [])
        }
    }
}
