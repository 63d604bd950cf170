//! A trial that looks at the stiffness and not at the energy, in which a light body does not show.
//!
//! A step that is stable for such a body may still lose it, and the stiffness along its false path then
//! says nothing. So each step is also taken as two halves (step doubling), and the gap between the two
//! results must be small beside the distance over which the stiffness changes. That distance is the
//! body's own scale, whatever its mass and wherever the origin is.

use super::Integrator;
use super::stiffness::Stiffness;
use crate::error::Error;
use crate::method::Method;
use crate::number::{Real, is_finite_state};
use crate::state::State;
use crate::stepper::Span;
use crate::system::System;

/// The places along a trial at which the stiffest mode is sought.
const PROBES: u32 = 24;
/// The round-off of a step, in units of the last place.
const ROUND_OFF: f64 = 32.0;

pub(super) struct Survey<S: System<Q::Real>, Q: State> {
    /// Along the part of the trial that the steps have followed.
    pub stiffness: Stiffness<S, Q>,
    /// Whether that is all of it.
    pub has_followed: bool,
}

/// How many times its own error a step must be able to go wrong before the stiffness is very different.
fn magnification(target: f64) -> f64 {
    (0.01 / target).clamp(100.0, 1000.0)
}

impl<M: Method, S: System<T>, Q: State<Real = T>, T: Real> Integrator<M, S, Q> {
    /// Takes this many `steps`, or stops at the first that does not follow the motion.
    pub(super) fn survey(&mut self, steps: u64, target: f64) -> Result<Survey<S, Q>, Error> {
        let mut stiffness = Stiffness::new(self.system(), self.q(), self.h().abs())?;
        let mut stiffest_place = self.q().clone();
        let mut stiffest = 0.0;
        let mut probes = 0;
        let mut has_followed = true;
        for step in 0..steps {
            let place = self.q().clone();
            let astray = self.step_twice(magnification(target));
            // Uneven, so that no period puts them all at the same phase.
            let due = libm::pow(f64::from(probes) / f64::from(PROBES - 1), 1.5);
            if step as f64 >= due * (steps - 1) as f64 {
                // This comes after the step, since a start at the origin gives no scale.
                stiffness.raise_ladder(self.q());
                stiffness.probe(self.system(), &place);
                probes += 1;
            }
            // The start counts, since a step that flings a body away ends where all is soft.
            let measure =
                astray.and_then(|astray| stiffness.compare(self.system(), &place, &astray));
            let Some(measure) = measure else {
                has_followed = false;
                break;
            };
            if measure > stiffest {
                stiffest = measure;
                stiffest_place = place;
            }
        }
        stiffness.probe(self.system(), &stiffest_place);
        Ok(Survey {
            stiffness,
            has_followed,
        })
    }

    /// Takes a step. Returns its start, displaced by `magnification` times its error.
    fn step_twice(&mut self, magnification: f64) -> Option<Q> {
        let mut before = self.orbit.track.synced.clone();
        let mut fine = before.clone();
        let halves = Span::whole(self.time(), self.h() * T::from_f64(0.5), 2);
        self.orbit
            .stepper
            .play(self.orbit.stepper.scheme, &mut fine, halves);
        // The noise of a bath is no error.
        let noiseless = self.orbit.stepper.has_baths().then(|| {
            let mut coarse = before.clone();
            let whole = Span::whole(self.time(), self.h(), 1);
            self.orbit
                .stepper
                .play(self.orbit.stepper.scheme, &mut coarse, whole);
            coarse.q
        });
        self.advance(1).ok()?;
        let ends = noiseless
            .as_ref()
            .unwrap_or(self.q())
            .as_ref()
            .iter()
            .zip(fine.q.as_ref());
        for (entry, (&coarse, &fine)) in before.q.as_mut().iter_mut().zip(ends) {
            let error = (coarse - fine).to_f64();
            let size = entry.to_f64().abs().max(fine.to_f64().abs());
            let excess = (error.abs() - ROUND_OFF * T::EPSILON * size).max(0.0);
            *entry += T::from_f64(magnification * excess.copysign(error));
        }
        is_finite_state(fine.q.as_ref(), before.q.as_ref()).then_some(before.q)
    }
}
