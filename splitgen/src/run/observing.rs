//! The ways to move and observe one orbit, which `Integrator` and `Chaos` share.

/// Says which feature is missing, where the compiler would only say that the method is.
#[cfg(not(feature = "serde"))]
#[diagnostic::on_unimplemented(
    message = "checkpoints need the feature `serde`",
    label = "run `cargo add splitgen --features serde`"
)]
pub trait CheckpointPath {}

/// Writes them as methods of a driver with the field `orbit`, states `$state` and scalar `T`.
macro_rules! observing_methods {
    ($state:ty) => {
        /// Takes `steps` steps. From between two grid points, the first of them ends at the next.
        ///
        /// # Errors
        /// [`Error::Escaped`] if the state stops being finite, or [`Error::Undefined`] if that is because
        /// of a function's domain; [`Error::NotConverged`] if the step is too long for a collocation method.
        /// The run stays at the last sound state.
        #[inline]
        pub fn advance(&mut self, steps: usize) -> Result<(), Error> {
            self.orbit.advance(steps as u64)
        }

        /// Runs to exactly `time`. A time within round-off of a grid point counts as that point. Baths act only
        /// in whole steps, and not in the part of a step that reaches a time between two.
        ///
        /// # Errors
        /// If `time` is not finite or lies behind the run, or as [`advance`](Self::advance).
        pub fn advance_to(&mut self, time: T) -> Result<(), Error> {
            self.orbit.advance_to(time)
        }

        /// Runs towards the time `end`, and stops after the first step at which `condition(t, q, p)` holds.
        /// Returns whether there was one. For the very instant at which a smooth function passes zero, use
        /// [`crossings`](Self::crossings).
        ///
        /// # Errors
        /// As [`advance_to`](Self::advance_to).
        pub fn advance_until(
            &mut self,
            end: T,
            condition: impl FnMut(T, &$state, &$state) -> bool,
        ) -> Result<bool, Error> {
            self.orbit.advance_until(end, condition)
        }

        /// Gives the noise of the baths its seed, without which a system with baths does not run. Other systems
        /// ignore it. On a run that has moved, a new seed also redraws the baths' last half step.
        #[cfg(feature = "std")]
        #[must_use]
        pub fn seeded(mut self, seed: u64) -> Self {
            self.orbit.seed(seed);
            self
        }

        /// For each coordinate, the energy that its bath has given so far. It is empty if the system has no baths.
        #[cfg(feature = "std")]
        pub fn heat(&self) -> &[T] {
            &self.orbit.track.synced.heat[0]
        }

        /// The present time.
        pub fn time(&self) -> T {
            self.orbit.track.now.time
        }

        /// A copy of the present state.
        pub fn sample(&self) -> Sample<$state> {
            self.orbit.sample()
        }

        /// Advances `steps` steps for each item. It ends only after an error, so use `take`.
        pub fn every(
            &mut self,
            steps: usize,
        ) -> impl Iterator<Item = Result<Sample<$state>, Error>> {
            self.orbit.every(steps)
        }

        /// Advances to each of `times`, which must be in the order of travel. It ends after an error.
        pub fn at_times(
            &mut self,
            times: impl IntoIterator<Item = T>,
        ) -> impl Iterator<Item = Result<Sample<$state>, Error>> {
            self.orbit.at_times(times)
        }

        /// Appends the samples of [`at_times`](Self::at_times) to `samples`, with the same bits. For a
        /// potential in named variables it takes many at once, which is several times faster.
        ///
        /// # Errors
        /// As [`advance_to`](Self::advance_to). The samples before the error are there.
        #[cfg(feature = "std")]
        pub fn record(
            &mut self,
            times: &[T],
            samples: &mut std::vec::Vec<Sample<$state>>,
        ) -> Result<(), Error> {
            self.orbit.record(times, samples)
        }

        /// As [`record`](Self::record), for times that are much denser than the steps. In a step with 33
        /// times or more, about evenly spread, it computes 11 as `record` would and the rest from a
        /// polynomial through those.
        ///
        /// If the polynomial's estimated error is larger than that of the run's own steps, the step's times are
        /// halved until it is not, or until all are computed. The orbit itself keeps its bits.
        ///
        /// # Errors
        /// As [`record`](Self::record).
        #[cfg(feature = "std")]
        pub fn interpolate(
            &mut self,
            times: &[T],
            samples: &mut std::vec::Vec<Sample<$state>>,
        ) -> Result<(), Error> {
            self.orbit.interpolate(times, samples)
        }

        /// Runs to the time `end`, and yields the state wherever `event(t, q, p)` crosses zero.
        ///
        /// Crossings are located by partial steps on a copy, so they are as accurate as the method and do
        /// not disturb the orbit. The run waits at each: to stop at an event, take only the first. Neither
        /// a start on the surface nor a jump over it is a crossing. Several crossings within one step are
        /// found if the function is smooth on the scale of a step. For a function that jumps, such as a count,
        /// and for a system with baths, use [`advance_until`](Self::advance_until).
        pub fn crossings(
            &mut self,
            direction: Direction,
            end: T,
            event: impl FnMut(T, &$state, &$state) -> T,
        ) -> impl Iterator<Item = Result<Sample<$state>, Error>> {
            self.orbit.crossings(direction, end, event)
        }

        /// Runs to the time `end`, and compares the energy with the present one `every` so many steps
        /// and at the end. The heat that baths have given is no part of the error.
        ///
        /// # Errors
        /// If `every` is zero or the system is damped, or as [`advance_to`](Self::advance_to).
        pub fn track_energy(&mut self, end: T, every: usize) -> Result<EnergyStats, Error>
        where
            S: Energy<T>,
        {
            self.orbit.track_energy(end, every)
        }

        /// Runs to the time `end`, and returns the time average of `function(t, q, p)`, which gives a
        /// number, an array or a `Vec`. It uses the trapezoidal rule over the ends of the steps.
        ///
        /// # Errors
        /// If the average is not finite, or as [`advance_to`](Self::advance_to).
        pub fn average<R: Values<T>>(
            &mut self,
            end: T,
            mut function: impl FnMut(T, &$state, &$state) -> R,
        ) -> Result<R, Error> {
            self.orbit
                .average(end, |_, time, q, p, _| function(time, q, p))
        }

        /// As [`average`](Self::average), for a function that writes `count` numbers to a list that it is
        /// lent. That allocates nothing at each step. The list arrives filled with zeros.
        ///
        /// # Errors
        /// As [`average`](Self::average).
        #[cfg(feature = "std")]
        pub fn average_into(
            &mut self,
            end: T,
            count: usize,
            mut function: impl FnMut(T, &$state, &$state, &mut [T]),
        ) -> Result<std::vec::Vec<T>, Error> {
            self.orbit
                .average(end, |_, time, q, p, list: Option<std::vec::Vec<T>>| {
                    let mut list = list.unwrap_or_default();
                    list.clear();
                    list.resize(count, T::ZERO);
                    function(time, q, p, &mut list);
                    list
                })
        }

        /// The present energy.
        pub fn energy(&self) -> T
        where
            S: Energy<T>,
        {
            let synced = &self.orbit.track.synced;
            self.orbit
                .stepper
                .system
                .energy(synced.q.as_ref(), synced.p.as_ref())
        }

        /// Shows a progress bar on standard error, if that is a terminal, until the run reaches `end`.
        ///
        /// # Errors
        /// If `end` is not finite, or lies behind the run.
        #[cfg(feature = "progress")]
        pub fn show_progress(&mut self, end: T) -> Result<(), Error> {
            let steps = self.orbit.place(end)?.steps - self.orbit.track.now.steps;
            self.orbit.progress = crate::io::Progress::new(Some(steps), "steps");
            Ok(())
        }

        #[cfg(not(feature = "serde"))]
        #[doc(hidden)]
        pub fn save(&self, _: impl crate::run::observing::CheckpointPath) -> Result<(), Error> {
            unreachable!("no type is a `CheckpointPath`")
        }

        #[cfg(not(feature = "serde"))]
        #[doc(hidden)]
        pub fn restore(
            &mut self,
            _: impl crate::run::observing::CheckpointPath,
        ) -> Result<(), Error> {
            unreachable!("no type is a `CheckpointPath`")
        }
    };
}
pub(super) use observing_methods;
