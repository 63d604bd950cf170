//! Partial steps of a cheap force, in registers. Over rows, its loads and stores would cost more than it does.

use super::rows::{load_constants, load_rows, store_rows};
use super::{Kernel, kernel};
use crate::number::{Number, unrolled};
use crate::stepper::{Scheme, Weight};
use crate::system::batch::PartialSteps;
use crate::system::registers::{add_products, scaled};

/// How many vectors hide the latency of a stage. It is 0 for a force that is not cheap.
pub(super) const fn interleaved<S: Kernel<D>, V: Number, const D: usize>() -> usize {
    match V::COST * (S::OPERATIONS + 2 * D) {
        _ if V::LANES == 1 || S::HAS_LONG_CHAINS || S::ENVIRONMENT.is_damped() => 0,
        // The states of three must fit the registers, or each stage waits for the stack.
        ..12 if 16 * D <= V::REGISTERS => 3,
        ..24 => 2,
        24..64 => 1,
        _ => 0,
    }
}

/// The slots of one vector.
struct Group<S: Kernel<D>, V: Number, const D: usize> {
    constants: S::Constants<V>,
    q: [V; D],
    p: [V; D],
    start: V,
    h: V,
}

impl<S: Kernel<D>, V: Number, const D: usize> Copy for Group<S, V, D> {}
impl<S: Kernel<D>, V: Number, const D: usize> Clone for Group<S, V, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: Kernel<D>, V: Number, const D: usize> Group<S, V, D> {
    #[inline(always)]
    fn load(
        steps: &PartialSteps<V::Element>,
        parameters: &[V::Element],
        first: usize,
        like: V,
    ) -> Self {
        let width = steps.width;
        Self {
            constants: load_constants::<S, V, D>(parameters, width, first, like),
            q: load_rows(&steps.from, width, first, like),
            p: load_rows(&steps.from, width, D * width + first, like),
            start: like.load(&steps.starts[first..]),
            h: like.load(&steps.durations[first..]),
        }
    }

    #[inline(always)]
    fn drift(&mut self, a: Weight) {
        let factors = scaled(
            S::inverse_masses(&self.constants, self.h),
            a.duration(self.h),
        );
        add_products(&mut self.q, &factors, &self.p);
    }
}

/// `Stepper::partial_steps`. It has the arithmetic of `Registers`, and only one copy of the force.
#[inline(always)]
#[expect(
    clippy::needless_range_loop,
    reason = "indexing is the least work to unroll"
)]
pub(super) fn take<S: Kernel<D>, V: Number, const D: usize>(
    like: V,
    scheme: &Scheme,
    steps: &mut PartialSteps<V::Element>,
    parameters: &[V::Element],
) {
    macro_rules! each {
        ($vector:ident => $body:expr) => {
            unrolled!($vector in [0 1 2] => if const { $vector < interleaved::<S, V, D>() } { $body; })
        };
    }
    let width = steps.width;
    let vectors = steps.lanes.len().div_ceil(V::LANES);
    // The kicks that have a drift merged with them, and the one that ends the step without.
    let last = scheme.stages.len() - 1;
    let (merged, ending) = match scheme.deferred {
        _ if scheme.drifts_first => (&scheme.stages[..last], Some(scheme.stages[last][0])),
        deferred => (scheme.stages, deferred),
    };
    for first in (0..vectors).step_by(interleaved::<S, V, D>().max(1)) {
        // Where the vectors do not divide evenly, the last is taken more than once.
        let lane = |vector: usize| (first + vector).min(vectors - 1) * V::LANES;
        let mut groups = [Group::<S, V, D>::load(steps, parameters, lane(0), like); 3];
        each!(vector => groups[vector] = Group::load(steps, parameters, lane(vector), like));
        if scheme.drifts_first {
            each!(vector => groups[vector].drift(scheme.opening));
        }
        for stage in 0..merged.len() + usize::from(ending.is_some()) {
            let (b, a) = match merged.get(stage) {
                Some(&[_, a]) if stage == 0 && !scheme.drifts_first => (scheme.opening, Some(a)),
                Some(&[b, a]) => (b, Some(a)),
                None => (ending.unwrap_or(scheme.opening), None),
            };
            let mut impulses = [[like; D]; 3];
            each!(vector => {
                let Group { constants, q, start, h, .. } = &groups[vector];
                // A deferred kick belongs to the start of the next step.
                let start = if a.is_none() && !scheme.drifts_first { *start + *h } else { *start };
                impulses[vector] = kernel::impulse::<S, V, D>(constants, b.duration(*h), b.time(start, *h), q);
            });
            if let Some(a) = a {
                each!(vector => {
                    let Group { constants, q, p, h, .. } = &mut groups[vector];
                    let factors = scaled(S::inverse_masses(constants, like), a.duration(*h));
                    for i in 0..D {
                        q[i] = factors[i].fma(impulses[vector][i], factors[i].fma(p[i], q[i]));
                    }
                });
            }
            each!(vector => for i in 0..D {
                groups[vector].p[i] = groups[vector].p[i] + impulses[vector][i];
            });
        }
        each!(vector => {
            if let Some(a) = scheme.deferred.filter(|_| scheme.drifts_first) {
                groups[vector].drift(a);
            }
            store_rows(&groups[vector].q, &mut steps.to, width, lane(vector));
            store_rows(&groups[vector].p, &mut steps.to, width, D * width + lane(vector));
        });
    }
}
