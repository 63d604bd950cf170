//! The energy error and the time averages of one orbit.

use super::Orbit;
use super::advance::{Lookahead, check_interval};
use crate::error::Error;
use crate::number::{Real, with_fma};
use crate::observe::average::Integral;
use crate::observe::energy::{EnergyObserver, EnergyStats};
use crate::state::{State, Values};
use crate::system::{Energies, Energy, Engine};

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    /// Checks that the error of the energy can be told from its change.
    pub fn check_balance(&self) -> Result<(), Error> {
        Error::require(
            !self.stepper.system.environment().is_damped(),
            "damping or an absorbing edge takes energy away, so its change is no error; measure or tune the step without it, or compare two step sizes",
        )?;
        #[cfg(feature = "std")]
        self.check_seed()?;
        Ok(())
    }

    /// Its varying part has the heat of the baths taken out. It is quick only if it is inlined under a dispatch.
    #[inline(always)]
    pub fn energies(&mut self) -> Energies<T>
    where
        S: Energy<T>,
    {
        let [q, p] = self.track.synced.state();
        let energies = Energies::of(&self.stepper.system, &mut self.stepper.plan, q, p);
        #[cfg(feature = "std")]
        if self.stepper.has_baths() {
            return Energies {
                varying: self.less_heat(energies.varying),
                ..energies
            };
        }
        energies
    }

    pub fn track_energy(&mut self, end: T, every: usize) -> Result<EnergyStats, Error>
    where
        S: Energy<T>,
    {
        check_interval(every)?;
        self.check_balance()?;
        let every = every as u64;
        let first_step = self.track.now.steps;
        let end = self.place(end)?;
        let initial = self.energies();
        Error::check_finite("the energy", initial.total)?;
        let mut observer = EnergyObserver::new(initial);
        let steps = end.steps - first_step;
        if every == 1 {
            let mut ahead = Lookahead::new();
            with_fma(
                #[inline(always)]
                || {
                    while self.track.now.steps < end.steps {
                        self.step(&mut ahead, end.steps)?;
                        observer.sample(self.energies());
                    }
                    Ok(())
                },
            )?;
        } else {
            // Rare samples may all fall where the orbit rests, so glance at it after 1, 2, 4, … steps.
            let glances = (0..u64::BITS)
                .map(|power| 1 << power)
                .take_while(|&taken| taken < every && taken <= steps);
            for taken in glances.chain((1..=steps / every).map(|sample| sample * every)) {
                self.advance(first_step + taken - self.track.now.steps)?;
                let now = self.energies();
                if taken < every {
                    observer.glance(now)
                } else {
                    observer.sample(now)
                }
            }
        }
        self.go_to(end)?;
        if steps == 0 || !steps.is_multiple_of(every) || end.overhang != T::ZERO {
            observer.sample(self.energies());
        }
        Ok(observer.stats)
    }

    /// `function` may be handed an earlier result of its own, to fill again.
    pub fn average<R: Values<T>>(
        &mut self,
        end: T,
        mut function: impl FnMut(&S, T, &Q, &Q, Option<R>) -> R,
    ) -> Result<R, Error> {
        let start = self.track.now;
        let end = self.place(end)?;
        let h = self.track.grid.h;
        let mut integral = Integral::new(
            self.evaluate(&mut |time, q, p| function(&self.stepper.system, time, q, p, None)),
        );
        let mut latest = None;
        let mut extend = |orbit: &Self, steps: T| {
            let values = orbit.evaluate(&mut |time, q, p| {
                function(&orbit.stepper.system, time, q, p, latest.take())
            });
            integral.extend(steps, values.numbers());
            latest = Some(values);
        };
        let mut ahead = Lookahead::new();
        while self.track.now.steps < end.steps {
            let overhang = self.track.now.overhang;
            self.step(&mut ahead, end.steps)?;
            extend(
                self,
                if overhang == T::ZERO {
                    T::ONE
                } else {
                    T::ONE - overhang / h
                },
            );
        }
        let rest = (end.overhang - self.track.now.overhang) / h;
        self.go_to(end)?;
        extend(self, rest);
        integral.averages(
            T::from_f64((end.steps - start.steps) as f64) + (end.overhang - start.overhang) / h,
        )
    }
}
