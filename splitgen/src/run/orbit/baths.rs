//! One orbit with heat baths. Its unsynchronised state has taken all the flows of its steps, and defers only the baths.

use std::vec;
use std::vec::Vec;

use super::point::Point;
use super::stepper::OrbitStepper;
use super::{Grid, Orbit, Track};
use crate::error::Error;
use crate::number::Real;
use crate::state::State;
use crate::stepper::Span;

use crate::system::thermostat::{NO_SEED, Noise, Part, Thermostat};
use crate::system::{Engine, Passage, Phase};

/// What a fresh start keeps of the baths.
pub(super) struct BathHistory<T> {
    noise: Noise,
    heat: [Vec<T>; 2],
}

impl<T: Real, Q: State<Real = T>> Track<Q> {
    pub(super) fn bath_history(&self) -> BathHistory<T> {
        // After any step, synchronising has used the noise of the next one too.
        let spent = self.noise.spent + self.now.steps + self.now.steps.min(1);
        BathHistory {
            noise: Noise {
                spent,
                ..self.noise
            },
            heat: self.synced.heat.clone(),
        }
    }

    pub(super) fn inherit(&mut self, BathHistory { noise, mut heat }: BathHistory<T>) {
        self.noise = noise;
        let len = self.synced.p.as_ref().len();
        if !heat[0].is_empty() && heat[0].len() != len {
            heat = [vec![T::ZERO; len], vec![T::ZERO; len]];
        }
        self.set_heat(heat);
    }

    pub(super) fn clear_heat(&mut self) {
        let zeros = vec![T::ZERO; self.synced.heat[0].len()];
        self.set_heat([zeros.clone(), zeros]);
    }

    pub(super) fn set_heat(&mut self, heat: [Vec<T>; 2]) {
        self.unsynced.heat.clone_from(&heat);
        self.saved.heat.clone_from(&heat);
        self.synced.heat = heat;
    }
}

impl<S: Engine<T>, T: Real> OrbitStepper<S, T> {
    /// It is made when it is first needed for a step size.
    fn thermostat(&mut self, h: T) -> &mut Thermostat<T> {
        self.thermostat.take_if(|thermostat| thermostat.h != h);
        self.thermostat.get_or_insert_with(|| {
            let mut thermostat = std::boxed::Box::new(Thermostat::new(h, 1));
            self.system.visit_baths(&self.plan, &mut |bath| {
                if bath.friction > T::ZERO {
                    thermostat.push(bath, 0);
                }
            });
            thermostat
        })
    }

    /// Plays a `part` of the baths on a point that has taken the steps of `span`.
    fn bathe<Q: State<Real = T>>(
        &mut self,
        part: Part,
        point: &mut Point<Q>,
        noise: Noise,
        span: Span<T>,
    ) {
        let momenta = [point.p.as_mut(), &mut point.deviations[1]];
        noise.apply(
            self.thermostat(span.grid.h),
            part,
            span.to,
            momenta,
            &mut point.heat,
        );
    }

    fn copy_with_heat<Q: State<Real = T>>(&mut self, from: &Point<Q>, to: &mut Point<Q>, h: T) {
        to.copy_from(from);
        self.thermostat(h).copy_heat(
            from.heat.each_ref().map(Vec::as_slice),
            to.heat.each_mut().map(Vec::as_mut_slice),
        );
    }
}

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    pub fn check_seed(&self) -> Result<(), Error> {
        if self.stepper.has_baths() && self.track.noise.seed.is_none() {
            return Err(NO_SEED);
        }
        Ok(())
    }

    /// Gives the run a seed, for all the noise from its latest whole step on.
    pub fn seed(&mut self, seed: u64) {
        let is_new = self.track.noise.seed.replace(seed) != Some(seed);
        // The baths' last half step is part of that, so what the user sees must follow.
        if is_new && self.stepper.has_baths() && self.track.now.steps > 0 {
            let now = self.track.now;
            self.try_sync(now.overhang);
            self.track.now = now;
        }
    }

    /// A partial step leaves out the baths. They make up its time before the orbit starts afresh from its end.
    pub(super) fn bathe_overhang(&mut self) {
        let track = &mut self.track;
        let overhang = track.now.overhang;
        if self.stepper.has_baths() && overhang > T::ZERO {
            let unused = track.bath_history().noise;
            // An opening is half a step.
            let grid = Grid {
                h: overhang + overhang,
                ..track.grid
            };
            self.stepper
                .bathe(Part::Opening, &mut track.synced, unused, grid.span(0, 0));
            track.noise.spent += 1;
        }
    }

    /// As `take_steps`.
    pub(super) fn take_steps_with_baths(&mut self, span: Span<T>) {
        let Track {
            grid,
            unsynced,
            saved,
            synced,
            noise,
            ..
        } = &mut self.track;
        let stepper = &mut self.stepper;
        stepper.copy_with_heat(unsynced, saved, grid.h);
        if S::IS_LATTICE && stepper.accompanied.is_none() {
            // The lattice calls back, and so can stay in its block.
            let OrbitStepper {
                system,
                plan,
                scheme,
                thermostat,
                ..
            } = stepper;
            let thermostat = thermostat.as_mut().expect("the copy has made it");
            let Point { q, p, heat, .. } = unsynced;
            let mut step = span.from;
            let mut before_step = |p: &mut [T], dp: &mut [T]| {
                noise.apply(thermostat, Part::before(step), step, [p, dp], heat);
                step += 1;
            };
            let passage = Passage {
                spare: Some(synced.q.as_mut()),
                before_step: Some(&mut before_step),
                ..Passage::within(Phase::plain(q.as_mut(), p.as_mut()))
            };
            system.pass(plan, scheme, passage, span);
        } else {
            for step in span.from..span.to {
                stepper.bathe(Part::before(step), unsynced, *noise, grid.span(step, step));
                stepper.play(&stepper.scheme.unmerged(), unsynced, grid.whole_step(step));
            }
        }
        self.sync_with_baths(span);
    }

    /// Synchronises a copy of the orbit, which stands at the end of `span`.
    pub(super) fn sync_with_baths(&mut self, span: Span<T>) {
        let Track {
            unsynced,
            synced,
            noise,
            ..
        } = &mut self.track;
        self.stepper.copy_with_heat(unsynced, synced, span.grid.h);
        if span.to > 0 {
            self.stepper.bathe(Part::Closing, synced, *noise, span);
        }
    }

    /// The state from which the next step's flows begin.
    pub(super) fn after_baths(&mut self) -> Point<Q> {
        let Track {
            grid,
            now,
            unsynced,
            noise,
            ..
        } = &self.track;
        let mut point = unsynced.clone();
        self.stepper.bathe(
            Part::before(now.steps),
            &mut point,
            *noise,
            grid.span(now.steps, now.steps),
        );
        point
    }

    /// An energy less the heat that all baths have given.
    pub(super) fn less_heat(&mut self, energy: T) -> T {
        let heat = &self.track.synced.heat[0];
        if let Some(total) = self.stepper.system.shared_sum(heat) {
            return energy - total;
        }
        let mut energies = [energy];
        self.stepper
            .thermostat(self.track.grid.h)
            .subtract_heat(heat, &mut energies);
        energies[0]
    }
}
