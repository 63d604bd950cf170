//! The run loop: leap as far as nobody needs to look, check for escapes, and let the watchers look.

/// Orbits and their watchers, as the loop sees them.
pub(super) trait Run {
    /// Gets ready to move. Returns how many steps may follow, or `None` to leave the loop.
    fn room(&mut self) -> Option<u64>;
    /// Moves all orbits. Returns whether they are all still finite.
    fn leap(&mut self, steps: u64) -> bool;
    /// Undoes the latest leap.
    fn take_back(&mut self, steps: u64);
    /// Ends the orbits that the latest leap, of one step, has taken beyond the finite numbers.
    fn end_escaped(&mut self);
    fn look(&mut self);
}

/// How many steps go between checks for escape.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    longest: u64,
    /// The steps since the latest escape.
    calm: u64,
}

impl Stride {
    pub fn new(longest: u64) -> Self {
        Self {
            longest,
            calm: 8 * longest,
        }
    }

    /// Where orbits have escaped, more may. A leap that is taken back is wasted, so they stay short.
    #[inline(always)]
    fn steps(self) -> u64 {
        self.longest.min(1 + self.calm / 8)
    }
}

#[inline(always)]
pub(super) fn run_loop(run: &mut impl Run, stride: &mut Stride) {
    while let Some(room) = run.room() {
        let steps = room.min(stride.steps());
        // Infinities and NaNs never turn finite again, so one check covers the whole leap.
        if run.leap(steps) {
            stride.calm += steps;
        } else {
            stride.calm = 0;
            if steps > 1 {
                run.take_back(steps);
                continue;
            }
            run.end_escaped();
        }
        run.look();
    }
}
