//! Judging an iteration that has not reached an exact fixed point.
//!
//! Round-off can make it circle for ever, so it has also converged once no coordinate improves and the
//! changes are mere noise. Every comparison is between like quantities, and so is free of units.

use super::MOST_LANES;
use crate::number::{Real, larger};

const MOST_ITERATIONS: u32 = 200;
/// The iterations without progress after which to accept the round-off of each coordinate.
const BRIEF_STALL: u32 = 2;
/// Those after which to accept the noise of a force that loses digits, or else to give up.
const LONG_STALL: u32 = 24;
/// The round-off of a stage, in units of its last place.
const ROUND_OFF: f64 = 64.0;

pub(super) struct Stagnation<T, const D: usize> {
    start: [T; D],
    /// h / m.
    rates: [T; D],
    stages: usize,
    /// The smallest change so far, other than zero.
    least: [f64; D],
    iterations: u32,
    stalls: u32,
    /// Whether to accept the next iterate in place of the first that would do.
    waits: bool,
}

impl<T: Real, const D: usize> Stagnation<T, D> {
    #[inline(always)]
    pub fn new(start: [T; D], rates: [T; D], stages: usize) -> Self {
        Self {
            start,
            rates,
            stages,
            least: [f64::INFINITY; D],
            iterations: 0,
            stalls: 0,
            waits: toss(start),
        }
    }

    /// Whether the iteration has converged, or `None` if it should go on.
    #[cold]
    #[inline(never)]
    pub fn verdict(&mut self, [before, after]: [&[[T; MOST_LANES]; D]; 2]) -> Option<bool> {
        (self.iterations, self.stalls) = (self.iterations + 1, self.stalls + 1);
        let (mut is_round_off, mut noise, mut allowed) = (true, 0.0, 0.0);
        for i in 0..D {
            let (mut change, mut size, mut motion) = (0.0, T::SMALLEST, 0.0);
            for (&before, &after) in before[i].iter().zip(&after[i][..self.stages]) {
                if !after.is_finite() {
                    return Some(false);
                }
                change = larger(change, (after - before).to_f64().abs());
                size = larger(size, after.to_f64().abs());
                motion = larger(motion, (after - self.start[i]).to_f64().abs());
            }
            if change > 0.0 && change < self.least[i] {
                (self.least[i], self.stalls) = (change, 0);
            }
            let (round_off, root_of_mass) = (
                ROUND_OFF * T::EPSILON * size,
                libm::sqrt(self.rates[i].to_f64().abs()).recip(),
            );
            is_round_off &= change <= round_off;
            noise = larger(noise, root_of_mass * change);
            allowed = larger(
                allowed,
                root_of_mass * (round_off + libm::sqrt(T::EPSILON) * motion),
            );
        }
        let verdict = match self.stalls {
            BRIEF_STALL.. if is_round_off => Some(true),
            LONG_STALL.. => Some(noise <= allowed),
            _ => (self.iterations >= MOST_ITERATIONS).then_some(false),
        };
        verdict.filter(|_| !core::mem::take(&mut self.waits))
    }
}

/// A coin from the digits of a state. Most circles have two iterates, and which of them comes first depends on
/// the motion, so always taking that one would make the energy drift.
#[cold]
fn toss<T: Real, const D: usize>(state: [T; D]) -> bool {
    let fractions = state.map(|x| x.to_f64().to_bits() << 12);
    fractions.iter().map(|bits| bits.count_ones()).sum::<u32>() % 2 == 1
}
