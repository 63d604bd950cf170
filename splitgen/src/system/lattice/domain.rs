//! Why a step of a lattice did not stay finite.

use std::vec::Vec;

use super::geometry::Geometry;
use super::lists::Motion;
use super::stages::Clocks;
use super::stepper::LatticeStepper;
use crate::number::{Real, first_non_finite};
use crate::stepper::{Flows, Scheme, Span, Weight};
use crate::system::{Passage, Phase};

/// Describes a function whose argument lies outside its domain, given `q` and the time.
type AtASite<'a, T> = &'a dyn Fn(&[T], T) -> Option<&'static str>;

/// `Engine::undefined`. The clocks of the `motion` do not count.
pub(super) fn undefined<T: Real>(
    geometry: Geometry,
    motion: Motion<'_, T>,
    at_a_site: AtASite<'_, T>,
    scheme: &Scheme,
    state: [&[T]; 2],
    span: Span<T>,
) -> Option<&'static str> {
    let mut flows = Inspection {
        stepper: LatticeStepper::new(geometry, false),
        motion,
        at_a_site,
        state: state.map(<[T]>::to_vec),
        span,
        start: span.grid.origin,
        fault: None,
    };
    scheme.play(span, &mut flows);
    flows.fault
}

/// Plays one flow at a time, and looks at the sites where a kick has failed.
struct Inspection<'a, T> {
    stepper: LatticeStepper<T>,
    motion: Motion<'a, T>,
    at_a_site: AtASite<'a, T>,
    state: [Vec<T>; 2],
    span: Span<T>,
    /// The time at which the present step began.
    start: T,
    fault: Option<&'static str>,
}

impl<T: Real> Inspection<'_, T> {
    fn play(&mut self, flow: &Scheme, weight: Weight) -> T {
        let h = self.span.grid.h;
        let time = weight.time(self.start, h);
        let [q, p] = &mut self.state;
        let span = Span::whole(time, weight.duration(h), 1);
        let motion = Motion {
            clocks: &Clocks::alike(span.grid),
            ..self.motion
        };
        self.stepper.play(
            &motion,
            flow,
            span,
            Passage::within(Phase::plain(q, p)),
            None,
        );
        time
    }
}

impl<T: Real> Flows for Inspection<'_, T> {
    fn begin_step(&mut self, index: u64) {
        self.start = self.span.grid.time(index);
    }

    fn drift(&mut self, a: Weight) {
        self.play(Scheme::DRIFT, a);
    }

    fn kick(&mut self, b: Weight) {
        let q = self.state[0].clone();
        let time = self.play(Scheme::KICK, b);
        if first_non_finite(&q).is_none() && first_non_finite(&self.state[1]).is_some() {
            self.fault = self.fault.or_else(|| (self.at_a_site)(&q, time));
        }
    }
}
