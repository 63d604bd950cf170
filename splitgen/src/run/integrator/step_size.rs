//! Choosing a step size by trial.

use core::f64::consts::PI;
use core::mem;

use super::Integrator;
use super::stiffness::Stiffness;
use crate::error::{Cause, Error};
use crate::method::Method;
use crate::number::Real;
use crate::observe::energy::relative;
use crate::state::State;
use crate::system::{Energy, System};

/// Fewer samples than this say little about the largest error.
const FEWEST_STEPS: f64 = 16.0;
/// A trial is meant to be short.
const MOST_STEPS: f64 = 1e7;
/// The trial must meet this fraction of the target, since a longer run meets larger errors.
const MARGIN: f64 = 0.5;
/// The round-off of an energy, in units of its last place.
const ROUND_OFF: f64 = 16.0;
/// What is left of a step that does not follow the motion, for the next try.
const SHORTER: f64 = 0.8;
/// Enough for the short waves of a lattice to show their error.
const THERMALISED_STEPS: f64 = 200.0;
/// A thermalised lattice is chaotic, and its error wanders further as the run goes on.
const THERMALISED_MARGIN: f64 = 0.2;

/// Collocation meets a target with steps so long that the error of a chaotic orbit wanders. At its order
/// this share of the step leaves ten times more room.
const COLLOCATION_SHARE: f64 = 0.85;

const TOO_STIFF: &str =
    "the stiffest mode needs more than 10^7 steps for this trial; shorten its duration";

/// What a trial measured.
#[derive(Clone, Copy)]
struct Trial {
    error: f64,
    /// The largest kinetic energy.
    kinetic: f64,
    /// Whether the kinetic energy, and the error, stood out from the round-off of the energy.
    saw_motion: bool,
    saw_error: bool,
}

/// The fraction of a method's stability limit that a long run can use.
///
/// Among many modes some always resonate with the step once three or four phases per step can add up
/// to 2π, and the energy then creeps into the short waves.
fn usable_fraction(coordinates: usize) -> f64 {
    if coordinates <= 4 { 0.8 } else { 0.5 }
}

/// Takes the blame off h, once a trial has failed at the shortest step.
fn blame_orbit(mut error: Error) -> Error {
    if let Some((_, cause @ Cause::StepOrOrbit)) = error.of_step() {
        *cause = Cause::Orbit;
    }
    error
}

impl<M: Method, S: System<T> + Energy<T>, Q: State<Real = T>, T: Real> Integrator<M, S, Q> {
    /// Sets and returns nearly the largest step size that is stable and whose energy error stays below
    /// `target`.
    ///
    /// It runs trials of length `duration` on a copy, starting from the present step size, and leaves
    /// a margin of a factor 2. Let a trial cover several periods of the motion. The error is that of
    /// [`EnergyStats::max`](crate::EnergyStats::max), but relative to the kinetic energy if that is
    /// stricter, so a constant in the potential buys no longer step. The step also stays well within
    /// the method's stability limit for the stiffest mode along the trial, excited or not. On a
    /// lattice it also meets the target once the energy has spread to the shortest waves.
    /// For a nonlinear wave it stays below the split-step resonances. With baths the error is that of the energy
    /// balance, which grows with time, so let the trial be a fair part of the run.
    ///
    /// # Errors
    /// [`Error::AccuracyUnreachable`] if round-off prevents it, [`Error::Escaped`] if the orbit escapes
    /// at every step size, if `target` or `duration` is not positive, or if the trial measured nothing
    /// because the state is at rest or `duration` is too short, or if the system is damped. The run is then unchanged.
    pub fn tune_step(&mut self, target: f64, duration: T) -> Result<T, Error> {
        Error::require(
            target > 0.0 && target.is_finite(),
            "the target energy error must be positive and finite",
        )?;
        Error::require(
            duration > T::ZERO && duration.is_finite(),
            "the trial's duration must be positive and finite",
        )?;
        self.orbit.check_balance()?;
        Error::check_finite(
            "the energy at the start (which may lie on a singularity or outside a domain)",
            self.energy(),
        )?;
        let progress = mem::take(&mut self.orbit.progress);
        let found = self.safe_step(target, duration.to_f64());
        self.orbit.progress = progress;
        let share = self
            .orbit
            .stepper
            .scheme
            .collocation
            .map_or(1.0, |_| COLLOCATION_SHARE);
        self.set_step(self.in_direction_of_travel(share * found?))?;
        Ok(self.h())
    }

    fn in_direction_of_travel(&self, size: f64) -> T {
        T::from_f64(size.copysign(self.h().to_f64()))
    }

    /// Does `work` on a copy of the run with steps of this size. The copy starts at time 0, where the
    /// clock has all its digits.
    fn on_copy<R>(&mut self, size: f64, work: impl FnOnce(&mut Self) -> R) -> R {
        let copy = self
            .orbit
            .track
            .restarted(T::ZERO, self.in_direction_of_travel(size));
        let track = mem::replace(&mut self.orbit.track, copy);
        let result = work(self);
        self.orbit.track = track;
        result
    }

    fn trial(&mut self, size: f64, target: f64, duration: f64) -> Result<Trial, Error> {
        let now = self.time().to_f64();
        let end = self.in_direction_of_travel(duration);
        let stats = self
            .on_copy(size, |copy| copy.track_energy(end, 1))
            .map_err(|mut error| {
                if let Some((time, _)) = error.of_step() {
                    *time += now;
                }
                error
            })?;
        let kinetic = stats.kinetic;
        let largest = stats.largest;
        let round_off = ROUND_OFF * T::EPSILON * self.orbit.energies().varying.to_f64().abs();
        let beside_motion = relative(largest, kinetic.max(round_off / (MARGIN * target)));
        Ok(Trial {
            error: stats.max().max(beside_motion),
            kinetic,
            saw_motion: kinetic > round_off,
            saw_error: largest > round_off.max(ROUND_OFF * T::EPSILON * kinetic),
        })
    }

    fn safe_step(&mut self, target: f64, duration: f64) -> Result<f64, Error> {
        let longest = duration / FEWEST_STEPS;
        let guess = self.h().abs().to_f64();
        let resonant = self
            .system()
            .resonant_step(self.q().as_ref(), self.p().as_ref());
        Error::require(resonant >= duration / MOST_STEPS, TOO_STIFF)?;
        let (mut size, trial) =
            self.accurate_step(target, duration, guess, longest.min(resonant))?;
        Error::require(
            trial.saw_motion,
            "the trial measured nothing, since the state hardly moves; tune from a start that does, \
             or choose h with `set_step`",
        )?;
        // A wave function has no force to probe.
        let stiffness = S::HAS_FORCE
            .then(|| self.shorten_for_stiffness(&mut size, target, duration))
            .transpose()?;
        let frequency = stiffness.as_ref().map(Stiffness::highest_frequency);
        let is_brief = frequency.is_some_and(|frequency| duration * frequency < PI);
        Error::require(
            size < longest || (trial.saw_error && !is_brief),
            "the trial measured nothing that limits the step; let its duration cover several periods \
             of the motion, or choose h with `set_step`",
        )?;
        let Some(stiffness) = stiffness.filter(|_| S::IS_LATTICE) else {
            return Ok(size);
        };
        // In the long run a lattice shares its energy among all its waves, so try that too. It proves
        // nothing if it fails, since the heat may have lifted a site over a barrier.
        let duration = duration.min(THERMALISED_STEPS * size);
        let thermalised = self.on_copy(size, |copy| {
            stiffness.thermalise(&mut copy.orbit.track.synced.p, trial.kinetic);
            copy.accurate_step(THERMALISED_MARGIN * target, duration, size, size)
        });
        Ok(thermalised.map_or(size, |(size, _)| size))
    }

    /// Shortens `size` until it is stable for the stiffest mode and follows it, and still meets the target.
    fn shorten_for_stiffness(
        &mut self,
        size: &mut f64,
        target: f64,
        duration: f64,
    ) -> Result<Stiffness<S, Q>, Error> {
        let usable =
            usable_fraction(self.q().as_ref().len()) * self.orbit.stepper.scheme.stability_limit;
        let mut slack = 1.0;
        loop {
            let steps = (duration / *size) as u64;
            let survey = self.on_copy(*size, |copy| copy.survey(steps, target))?;
            let stable = usable / survey.stiffness.highest_frequency();
            let limit = if *size > slack * stable {
                stable
            } else if survey.has_followed {
                return Ok(survey.stiffness);
            } else {
                SHORTER * *size
            };
            Error::require(limit >= duration / MOST_STEPS, TOO_STIFF)?;
            *size = self.accurate_step(target, duration, limit, limit)?.0;
            // Other steps meet slightly other places, which must not start a new round each time.
            slack = 1.01;
        }
    }

    /// The step up to `longest` that meets the target, and its trial. The search begins at `guess`.
    fn accurate_step(
        &mut self,
        target: f64,
        duration: f64,
        guess: f64,
        longest: f64,
    ) -> Result<(f64, Trial), Error> {
        let shortest = duration / MOST_STEPS;
        let mut passes = guess.clamp(shortest, longest);
        let mut fails = None;
        let mut best = f64::INFINITY;
        let mut stalls = 0;
        let mut passed = loop {
            let trial = self.trial(passes, target, duration);
            let error = trial.as_ref().map_or(f64::INFINITY, |trial| trial.error);
            if error <= MARGIN * target {
                break trial?;
            }
            // A small error that halving the step no longer reduces is round-off.
            stalls = if error > 0.7 * best && best < 1e6 * T::EPSILON {
                stalls + 1
            } else {
                0
            };
            best = best.min(error);
            if stalls == 3 || passes / 2.0 < shortest {
                trial.map_err(blame_orbit)?;
                return Err(Error::AccuracyUnreachable { target, best });
            }
            fails = Some(passes);
            passes /= 2.0;
        };
        // Double until a trial fails, then bisect.
        while passes < longest && fails.is_none_or(|fails| fails > 1.02 * passes) {
            let size = fails.map_or(longest.min(2.0 * passes), |fails| {
                libm::sqrt(fails * passes)
            });
            match self.trial(size, target, duration) {
                Ok(trial) if trial.error <= MARGIN * target => (passes, passed) = (size, trial),
                _ => fails = Some(size),
            }
        }
        Ok((passes, passed))
    }
}
