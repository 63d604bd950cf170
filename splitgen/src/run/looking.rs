//! The ways to look at one orbit, which `Integrator` and `Chaos` share.

/// Writes them as methods of a driver with the field `orbit`, states `$state` and scalar `T`.
macro_rules! looking_methods {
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

        /// Runs to exactly `time`. A time within round-off of a grid point counts as that point.
        ///
        /// # Errors
        /// If `time` is not finite or lies behind the run, or as [`advance`](Self::advance).
        pub fn advance_to(&mut self, time: T) -> Result<(), Error> {
            self.orbit.advance_to(time)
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

        /// Runs to the time `end`, and yields the state wherever `event(t, q, p)` crosses zero.
        ///
        /// Crossings are located by partial steps on a copy, so they are as accurate as the method and do
        /// not disturb the orbit. The run waits at each: to stop at an event, take only the first. Neither
        /// a start on the surface nor a jump over it is a crossing. Several crossings within one step are
        /// found if the function is smooth on the scale of a step.
        pub fn crossings(
            &mut self,
            direction: Direction,
            end: T,
            event: impl FnMut(T, &$state, &$state) -> T,
        ) -> impl Iterator<Item = Result<Sample<$state>, Error>> {
            self.orbit.crossings(direction, end, event)
        }

        /// Runs to the time `end`, and compares the energy with the present one `every` so many steps
        /// and at the end.
        ///
        /// # Errors
        /// If `every` is zero, or as [`advance_to`](Self::advance_to).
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
            function: impl FnMut(T, &$state, &$state) -> R,
        ) -> Result<R, Error> {
            self.orbit.average(end, function)
        }
    };
}
pub(super) use looking_methods;
