//! An orbit of a few coordinates, held in registers and scheduled for latency.
//!
//! One orbit is copied to every lane of a vector. One lane would do, but the compiler then packs
//! different coordinates into one vector, and the shuffles between them lengthen the chain that each
//! stage waits for.

use super::Phase;
use super::environment::Damping;
use crate::number::{Number, Real, add_compensated};
use crate::stepper::{Flows, Grid, Scheme, Sequence, Span, Weight};

/// A force on `D` coordinates.
pub(super) trait SmallForce<V, const D: usize> {
    const IS_DAMPED: bool = false;

    /// `duration * F(time, q)`.
    fn impulse(&mut self, duration: V, time: V, q: &[V; D]) -> [V; D];
    fn inverse_masses(&self, like: V) -> [V; D];

    /// They are read only if it `IS_DAMPED`.
    #[inline(always)]
    fn frictions(&self, like: V) -> [V; D]
    where
        V: Copy,
    {
        [like; D]
    }

    /// As [`Flows::share_next_force`].
    #[inline(always)]
    fn share_next_force(&mut self) {}
    /// Lets whatever the force carries along follow a drift.
    #[inline(always)]
    fn follow_drift(&mut self, _factors: &[V; D]) {}

    /// The same for the friction that follows on one coordinate.
    #[inline(always)]
    fn follow_damping(&mut self, _index: usize, _damping: Damping<V>) {}
}

/// `factors * rates + sums`.
#[inline(always)]
pub(super) fn add_products<V: Number, const D: usize>(
    sums: &mut [V; D],
    factors: &[V; D],
    rates: &[V; D],
) {
    for i in 0..D {
        sums[i] = factors[i].fma(rates[i], sums[i]);
    }
}

#[inline(always)]
pub(super) fn scaled<V: Number, const D: usize>(mut values: [V; D], factor: V) -> [V; D] {
    for value in &mut values {
        *value = *value * factor;
    }
    values
}

#[inline(always)]
pub(super) fn splat_all<V: Number, const D: usize>(values: &[V::Element], like: V) -> [V; D] {
    let mut all = [like; D];
    for (wide, &value) in all.iter_mut().zip(&values[..D]) {
        *wide = like.splat(value);
    }
    all
}

#[inline(always)]
pub(super) fn store_first<V: Number, const D: usize>(all: &[V; D], values: &mut [V::Element]) {
    for (value, wide) in values[..D].iter_mut().zip(all) {
        *value = wide.first();
    }
}

/// With `CARRY`, sums are compensated.
pub(super) struct Registers<F, V: Number, const D: usize, const CARRY: bool> {
    pub force: F,
    pub q: [V; D],
    pub p: [V; D],
    carries: [[V; D]; 2],
    h: V,
    /// The time at which the present step began.
    start: V,
    grid: Grid<V::Element>,
}

impl<F: SmallForce<V, D>, V: Number, const D: usize, const CARRY: bool> Registers<F, V, D, CARRY> {
    #[inline(always)]
    pub fn load(
        force: F,
        like: V,
        phase: &Phase<&mut [V::Element]>,
        grid: Grid<V::Element>,
    ) -> Self {
        let [carry_q, carry_p] = &phase.carries;
        Self {
            force,
            q: splat_all(phase.q, like),
            p: splat_all(phase.p, like),
            carries: if CARRY {
                [splat_all(carry_q, like), splat_all(carry_p, like)]
            } else {
                [[like; D]; 2]
            },
            h: like.splat(grid.h),
            start: like,
            grid,
        }
    }

    #[inline(always)]
    pub fn store(&self, phase: &mut Phase<&mut [V::Element]>) {
        store_first(&self.q, phase.q);
        store_first(&self.p, phase.p);
        if CARRY {
            store_first(&self.carries[0], phase.carries[0]);
            store_first(&self.carries[1], phase.carries[1]);
        }
    }

    #[inline(always)]
    fn impulse(&mut self, b: Weight) -> [V; D] {
        self.force
            .impulse(b.duration(self.h), b.time(self.start, self.h), &self.q)
    }

    #[inline(always)]
    fn damping(&self, index: usize, a: Weight) -> Damping<V> {
        Damping::new(self.force.frictions(self.h)[index], a.duration(self.h))
    }

    /// `a h / m` of each coordinate, less what friction takes.
    #[inline(always)]
    fn drift_factors(&mut self, a: Weight) -> [V; D] {
        let mut factors = scaled(self.force.inverse_masses(self.h), a.duration(self.h));
        for (i, factor) in factors
            .iter_mut()
            .enumerate()
            .take(if F::IS_DAMPED { D } else { 0 })
        {
            *factor = *factor * self.damping(i, a).share;
        }
        self.force.follow_drift(&factors);
        factors
    }
}

/// Where a synchronised copy of the state goes, and the part of a step by which it is moved on.
pub(super) type Synced<'a, T> = ([&'a mut [T]; 2], T);

/// Plays `span`. If there is a `synced`, `unsynced` stays unsynchronised and that is written too.
#[inline(always)]
pub(super) fn play<'a, F: SmallForce<V, D>, V: Number, const D: usize, const CARRY: bool>(
    force: F,
    like: V,
    scheme: &Scheme,
    mut unsynced: Phase<&'a mut [V::Element]>,
    synced: Option<Synced<'a, V::Element>>,
    span: Span<V::Element>,
) -> F {
    let mut flows = Registers::<F, V, D, CARRY>::load(force, like, &unsynced, span.grid);
    scheme.play_unsynced(span, &mut flows);
    let syncs = span.sync || synced.is_some();
    let overhang = synced.as_ref().map_or(Real::ZERO, |synced| synced.1);
    if let Some(([q, p], _)) = synced {
        flows.store(&mut unsynced);
        unsynced.q = q;
        unsynced.p = p;
    }
    if syncs {
        scheme.sync(span.to, &mut flows);
    }
    if overhang != Real::ZERO {
        let beyond = span.beyond(overhang);
        flows.grid = beyond.grid;
        flows.h = like.splat(overhang);
        scheme.play(beyond, &mut flows);
    }
    flows.store(&mut unsynced);
    flows.force
}

/// `Engine::trace`. The visits, and the flow that synchronises each copy, overlap the wait for the next step.
#[inline(always)]
pub(super) fn trace<F: SmallForce<V, D>, V: Number, const D: usize>(
    force: F,
    like: V,
    scheme: &Scheme,
    [mut q, mut p]: [[V::Element; D]; 2],
    span: Span<V::Element>,
    mut visit: impl FnMut([&[V::Element]; 4]),
) {
    let mut flows =
        Registers::<F, V, D, false>::load(force, like, &Phase::plain(&mut q, &mut p), span.grid);
    let [mut synced_q, mut synced_p] = [q, p];
    for step in span.from..span.to {
        scheme.play_unsynced(span.grid.span(step, step + 1), &mut flows);
        flows.store(&mut Phase::plain(&mut q, &mut p));
        let unsynced = [flows.q, flows.p];
        scheme.sync(step + 1, &mut flows);
        flows.store(&mut Phase::plain(&mut synced_q, &mut synced_p));
        [flows.q, flows.p] = unsynced;
        visit([&synced_q, &synced_p, &q, &p]);
    }
}

#[inline(always)]
pub(super) fn play_unrolled<M: Sequence, F: SmallForce<V, D>, V: Number, const D: usize>(
    force: F,
    like: V,
    mut phase: Phase<&mut [V::Element]>,
    span: Span<V::Element>,
) {
    let mut flows = Registers::<F, V, D, false>::load(force, like, &phase, span.grid);
    Scheme::play_unrolled::<M, _>(span, &mut flows);
    flows.store(&mut phase);
}

#[expect(
    clippy::needless_range_loop,
    reason = "indexing is the least work to unroll"
)]
impl<F: SmallForce<V, D>, V: Number, const D: usize, const CARRY: bool> Flows
    for Registers<F, V, D, CARRY>
{
    #[inline(always)]
    fn begin_step(&mut self, index: u64) {
        self.start = self.h.splat(self.grid.time(index));
    }

    #[inline(always)]
    fn share_next_force(&mut self) {
        self.force.share_next_force();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drift(&mut self, a: Weight) {
        let factors = self.drift_factors(a);
        if CARRY {
            for i in 0..D {
                add_compensated(
                    &mut self.q[i],
                    &mut self.carries[0][i],
                    factors[i] * self.p[i],
                );
            }
        } else {
            add_products(&mut self.q, &factors, &self.p);
        }
        if const { F::IS_DAMPED } {
            for i in 0..D {
                let damping = self.damping(i, a);
                self.force.follow_damping(i, damping);
                if CARRY {
                    let increment = damping.loss * self.p[i];
                    add_compensated(&mut self.p[i], &mut self.carries[1][i], increment);
                } else {
                    self.p[i] = damping.slowed(self.p[i]);
                }
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kick(&mut self, b: Weight) {
        let impulse = self.impulse(b);
        for i in 0..D {
            if CARRY {
                add_compensated(&mut self.p[i], &mut self.carries[1][i], impulse[i]);
            } else {
                self.p[i] = self.p[i] + impulse[i];
            }
        }
    }

    /// `q + ah p` is ready before the impulse is, so the new `q` does not wait for the new `p`.
    ///
    /// The same rounded impulse enters both. A separate constant `ab h^2` for `q` would round
    /// differently, which breaks symplecticity systematically and makes the energy drift.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kick_drift(&mut self, b: Weight, a: Weight) {
        if const { CARRY || F::IS_DAMPED } {
            self.kick(b);
            return self.drift(a);
        }
        let impulse = self.impulse(b);
        let factors = self.drift_factors(a);
        for i in 0..D {
            self.q[i] = factors[i].fma(impulse[i], factors[i].fma(self.p[i], self.q[i]));
            self.p[i] = self.p[i] + impulse[i];
        }
    }
}
