//! Steps of a different length in each lane, with the arithmetic of one orbit.

use super::{Kernel, Prepared};
use crate::number::{Job, Number, Real, unrolled};
use crate::stepper::{Flows, Scheme, Span, Weight};
use crate::system::batch::Probes;
use crate::system::derived::Table;
use crate::system::registers::Registers;

/// The first `D` rows, from the lane `first` on.
#[inline(always)]
pub(super) fn load_rows<V: Number, const D: usize>(
    rows: &[V::Element],
    width: usize,
    first: usize,
    like: V,
) -> [V; D] {
    let mut values = [like; D];
    for (row, value) in values.iter_mut().enumerate() {
        *value = like.load(&rows[row * width + first..]);
    }
    values
}

#[inline(always)]
pub(super) fn store_rows<V: Number>(
    values: &[V],
    rows: &mut [V::Element],
    width: usize,
    first: usize,
) {
    for (row, value) in values.iter().enumerate() {
        value.store(&mut rows[row * width + first..]);
    }
}

#[inline(always)]
pub(super) fn load_constants<S: Kernel<D>, V: Number, const D: usize>(
    rows: &[V::Element],
    width: usize,
    first: usize,
    like: V,
) -> S::Constants<V> {
    let mut constants = S::Constants::filled(like);
    for (row, constant) in constants.as_mut().iter_mut().enumerate() {
        *constant = like.load(&rows[row * width + first..]);
    }
    constants
}

pub(super) struct Probing<'a, S: Kernel<D>, T: Real, const D: usize> {
    /// Without it, the constants are the parameters of the probes.
    pub shared: Option<&'a Prepared<S, T, D>>,
    pub scheme: &'a Scheme,
    pub probes: &'a mut Probes<T>,
}

impl<S: Kernel<D>, T: Real, const D: usize> Job<T> for Probing<'_, S, T, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let (width, busy, vectors) = (
            self.probes.width,
            self.probes.busy,
            interleaved::<S, V, D>(),
        );
        for first in (0..width)
            .step_by(vectors * V::LANES)
            .filter(|&first| busy.has_any(first, vectors * V::LANES))
        {
            // Where the width is not a multiple, the last vector is taken more than once.
            let lane =
                |vector: usize| (first + vector.min(vectors - 1) * V::LANES).min(width - V::LANES);
            let mut flows = Interleaved([
                self.load(lane(0), like),
                self.load(lane(1), like),
                self.load(lane(2), like),
            ]);
            self.scheme
                .play(Span::whole(T::ZERO, T::ZERO, 1), &mut flows);
            let [q, p] = &mut self.probes.to;
            unrolled!(vector in [0 1 2] => if const { vector < interleaved::<S, V, D>() } {
                store_rows(&flows.0[vector].q, q, width, lane(vector));
                store_rows(&flows.0[vector].p, p, width, lane(vector));
            });
        }
    }
}

impl<S: Kernel<D>, T: Real, const D: usize> Probing<'_, S, T, D> {
    #[inline(always)]
    fn load<V: Number<Element = T>>(
        &self,
        first: usize,
        like: V,
    ) -> Registers<Prepared<S, V, D>, V, D, false> {
        let Probes {
            width,
            from: [q, p],
            parameters,
            starts,
            durations,
            ..
        } = &*self.probes;
        let force = match self.shared {
            Some(shared) => shared.splat(like),
            None => Prepared {
                constants: load_constants::<S, V, D>(parameters, *width, first, like),
            },
        };
        let state = [
            load_rows(q, *width, first, like),
            load_rows(p, *width, first, like),
        ];
        Registers::for_one_step(
            force,
            state,
            like.load(&starts[first..]),
            like.load(&durations[first..]),
        )
    }
}

/// How many vectors hide the latency of a stage.
const fn interleaved<S: Kernel<D>, V: Number, const D: usize>() -> usize {
    match V::COST * (S::OPERATIONS + 2 * D) {
        _ if V::LANES == 1 => 1,
        ..12 => 3,
        12..24 => 2,
        _ => 1,
    }
}

struct Interleaved<S: Kernel<D>, V: Number, const D: usize>(
    [Registers<Prepared<S, V, D>, V, D, false>; 3],
);

macro_rules! each {
    ($self:ident.$($call:tt)*) => {
        unrolled!(vector in [0 1 2] => if const { vector < interleaved::<S, V, D>() } {
            $self.0[vector].$($call)*;
        })
    };
}

impl<S: Kernel<D>, V: Number, const D: usize> Flows for Interleaved<S, V, D> {
    #[inline(always)]
    fn begin_step(&mut self, index: u64) {
        each!(self.begin_step(index));
    }
    #[inline(always)]
    fn drift(&mut self, a: Weight) {
        each!(self.drift(a));
    }
    #[inline(always)]
    fn kick(&mut self, b: Weight) {
        each!(self.kick(b));
    }
    #[inline(always)]
    fn kick_drift(&mut self, b: Weight, a: Weight) {
        each!(self.kick_drift(b, a));
    }
}
