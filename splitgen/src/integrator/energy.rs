//! How well a run keeps its energy.

use core::fmt;

use super::Integrator;
use super::orbit::Stepper;
use super::sampling::check_interval;
use crate::Error;
use crate::energy::{Energies, Excursion, relative};
use crate::method::Method;
use crate::scalar::Real;
use crate::state::State;
use crate::system::{Energy, System};

/// Statistics of the energy error `(E - E₀) / |E₀|`.
///
/// If `|E₀|` is below a hundredth of the largest kinetic energy seen, that takes its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EnergyStats {
    initial: f64,
    samples: u64,
    scale: f64,
    /// These three are of `E - E₀`.
    max: f64,
    last: f64,
    sum_of_squares: f64,
}

impl EnergyStats {
    /// `E₀`.
    pub fn initial_energy(&self) -> f64 {
        self.initial
    }

    /// The number of errors measured.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// The largest magnitude.
    pub fn max(&self) -> f64 {
        relative(self.max, self.scale)
    }

    /// The root mean square.
    pub fn rms(&self) -> f64 {
        relative(
            libm::sqrt(self.sum_of_squares / self.samples.max(1) as f64),
            self.scale,
        )
    }

    /// The error at the end, with its sign.
    pub fn last(&self) -> f64 {
        relative(self.last, self.scale)
    }

    fn record(&mut self, difference: f64) {
        // The energy of a finite state can overflow to NaN, which `max` would skip.
        self.last = if difference.is_nan() {
            f64::INFINITY
        } else {
            difference
        };
        self.max = self.max.max(self.last.abs());
        self.sum_of_squares += self.last * self.last;
        self.samples += 1;
    }
}

impl fmt::Display for EnergyStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "max {:.2e}, rms {:.2e}, last {:.2e}",
            self.max(),
            self.rms(),
            self.last()
        )
    }
}

impl<M: Method, S: System<T> + Energy<T>, Q: State<Real = T>, T: Real> Integrator<M, S, Q> {
    /// Runs to the time `end`, and compares the energy with the present one `every` so many steps
    /// and at the end.
    ///
    /// # Errors
    /// If `every` is zero, or as [`advance_to`](Self::advance_to).
    pub fn track_energy(&mut self, end: T, every: usize) -> Result<EnergyStats, Error> {
        self.follow_energy(end, every).map(|(stats, _)| stats)
    }

    fn energies(&mut self) -> Energies<T> {
        let (Stepper { system, plan, .. }, shown) = (&mut self.stepper, &self.orbit.shown);
        system.energies(plan, shown.q.as_ref(), shown.p.as_ref())
    }

    pub(super) fn follow_energy(
        &mut self,
        end: T,
        every: usize,
    ) -> Result<(EnergyStats, Excursion<T>), Error> {
        check_interval(every)?;
        let (last_step, _) = self.orbit.split(end)?;
        let mut excursion = Excursion::new(self.energies());
        Error::check_finite("the energy", excursion.initial.total())?;
        let mut stats = EnergyStats {
            initial: excursion.initial.total().to_f64(),
            samples: 0,
            scale: 0.0,
            max: 0.0,
            last: 0.0,
            sum_of_squares: 0.0,
        };
        let (first_step, every) = (self.orbit.steps, every as u64);
        // Rare samples may all fall where the orbit rests, so look at 1, 2, 4, … steps as well.
        for steps in (0..63)
            .map(|doublings| 1 << doublings)
            .take_while(|&steps| steps < every.min(last_step - first_step))
        {
            self.orbit
                .advance_to_step(&mut self.stepper, first_step + steps)?;
            excursion.glance(self.energies());
        }
        let mut measured_at = None;
        for sample in 1..=(last_step - first_step) / every {
            self.orbit
                .advance_to_step(&mut self.stepper, first_step + sample * every)?;
            stats.record(excursion.record(self.energies()).to_f64());
            measured_at = Some((self.orbit.steps, T::ZERO));
        }
        self.advance_to(end)?;
        if measured_at != Some((self.orbit.steps, self.orbit.overhang)) {
            stats.record(excursion.record(self.energies()).to_f64());
        }
        stats.scale = excursion.scale(0);
        Ok((stats, excursion))
    }
}
