//! One vector of orbits in registers, and its flows with the fewest instructions.

use super::partial_steps::{load_rows, store_rows};
use super::{Kernel, kernel};
use crate::number::{Aligned, Number, add_compensated};
use crate::stepper::Scheme;
use crate::system::Phase;
use crate::system::derived::Moment;
use crate::system::registers::{add_products, scaled};

/// With `CARRY` its sums are compensated. It has `VECTORS` deviation vectors.
#[derive(Clone, Copy)]
pub(super) struct Body<V, const D: usize, const CARRY: bool, const VECTORS: usize> {
    q: [V; D],
    p: [V; D],
    carries: [[V; D]; 2],
    deviations: [[[V; D]; 2]; VECTORS],
}

#[expect(
    clippy::needless_range_loop,
    reason = "indexing is the least work to unroll"
)]
impl<V: Number, const D: usize, const CARRY: bool, const VECTORS: usize>
    Body<V, D, CARRY, VECTORS>
{
    #[inline(always)]
    pub fn filled(value: V) -> Self {
        let point = [[value; D]; 2];
        Self {
            q: point[0],
            p: point[1],
            carries: point,
            deviations: [point; VECTORS],
        }
    }

    /// Takes the lanes from `first` on, and the deviation vectors from `deviation` on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load(
        &mut self,
        rows: &Phase<Aligned<V::Element>>,
        width: usize,
        first: usize,
        deviation: usize,
    ) {
        let like = self.q[0];
        self.q = load_rows(&rows.q, width, first, like);
        self.p = load_rows(&rows.p, width, first, like);
        for part in 0..2 {
            if const { CARRY } {
                self.carries[part] = load_rows(&rows.carries[part], width, first, like);
            }
            for vector in 0..VECTORS {
                let first = (deviation + vector) * D * width + first;
                self.deviations[vector][part] =
                    load_rows(&rows.deviations[part], width, first, like);
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn store(
        &self,
        rows: &mut Phase<Aligned<V::Element>>,
        width: usize,
        first: usize,
        deviation: usize,
    ) {
        store_rows(&self.q, &mut rows.q, width, first);
        store_rows(&self.p, &mut rows.p, width, first);
        for part in 0..2 {
            if const { CARRY } {
                store_rows(&self.carries[part], &mut rows.carries[part], width, first);
            }
            for vector in 0..VECTORS {
                let first = (deviation + vector) * D * width + first;
                store_rows(
                    &self.deviations[vector][part],
                    &mut rows.deviations[part],
                    width,
                    first,
                );
            }
        }
    }

    /// The sum of the coordinates, which is finite only if they all are.
    #[inline(always)]
    pub fn sum(&self) -> V {
        let mut sum = self.q[0] + self.p[0];
        for i in 1..D {
            sum = sum + (self.q[i] + self.p[i]);
        }
        sum
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn drift(&mut self, factors: &[V; D]) {
        if const { CARRY } {
            for i in 0..D {
                add_compensated(
                    &mut self.q[i],
                    &mut self.carries[0][i],
                    factors[i] * self.p[i],
                );
            }
        } else {
            add_products(&mut self.q, factors, &self.p);
        }
        for [dq, dp] in &mut self.deviations {
            add_products(dq, factors, dp);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn kick<S: Kernel<D>>(
        &mut self,
        k: &S::Constants<V>,
        s: &S::Scaled<V>,
        time: Moment<'_, S, V>,
    ) {
        if const { CARRY } {
            // The carry goes in where the momentum would, which saves Kahan's first addition.
            let owed = S::kick(k, s, time, &self.q, &self.carries[1]);
            for i in 0..D {
                let total = self.p[i] + owed[i];
                (self.carries[1][i], self.p[i]) = (owed[i] - (total - self.p[i]), total);
            }
        } else {
            self.p = S::kick(k, s, time, &self.q, &self.p);
        }
        if const { VECTORS > 0 } {
            for [dq, dp] in &mut self.deviations {
                *dp = kernel::tangent_kick::<S, V, D>(k, s, time, [&self.q, dq, dp]);
            }
        }
    }

    /// A flow of the kind that a step begins with.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn end_flow<S: Kernel<D>>(
        &mut self,
        scheme: &Scheme,
        k: &S::Constants<V>,
        duration: V,
        time: V,
    ) {
        if scheme.drifts_first {
            self.drift(&scaled(S::inverse_masses(k, duration), duration));
        } else {
            self.kick::<S>(k, &S::scaled(k, duration), (time, &S::drive(k, time)));
        }
    }
}
