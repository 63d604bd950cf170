//! The end of a stage for one coordinate: what follows from its kick.

use crate::number::{Number, add_compensated};
use crate::system::environment::Damping;

/// One variable of a vector of sites.
#[derive(Clone, Copy)]
pub struct Moving<V> {
    /// The position.
    pub q: V,
    /// The momentum.
    pub p: V,
    /// The carries of both, if sums are compensated.
    pub carries: [V; 2],
}

impl<V: Number> Moving<V> {
    /// Takes `kicked`, which is the momentum after a kick, and drifts by `factor` times that.
    #[inline(always)]
    pub fn finish(&mut self, kicked: V, factor: V, damping: Option<Damping<V>>) {
        self.p = kicked;
        match damping {
            None => self.q = factor.fma(kicked, self.q),
            Some(damping) => {
                self.q = (factor * damping.share).fma(kicked, self.q);
                self.p = damping.slowed(kicked);
            }
        }
    }

    /// The same with compensated sums, where either may be missing. The kick has added to the carry in place of the
    /// momentum, which saves Kahan's first addition.
    #[inline(always)]
    pub fn finish_compensated(
        &mut self,
        kicked: Option<V>,
        factor: Option<V>,
        damping: Option<Damping<V>>,
    ) {
        if let Some(kicked) = kicked {
            let p = self.p + kicked;
            self.carries[1] = kicked - (p - self.p);
            self.p = p;
        }
        match (factor, damping) {
            (None, _) => {}
            (Some(factor), None) => {
                add_compensated(&mut self.q, &mut self.carries[0], factor * self.p)
            }
            (Some(factor), Some(damping)) => {
                add_compensated(
                    &mut self.q,
                    &mut self.carries[0],
                    factor * damping.share * self.p,
                );
                let increment = damping.loss * self.p;
                add_compensated(&mut self.p, &mut self.carries[1], increment);
            }
        }
    }
}
