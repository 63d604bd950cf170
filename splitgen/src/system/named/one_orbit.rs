//! How one orbit runs on the emitted code, alone or with deviation vectors.

use core::marker::PhantomData;

use super::{Kernel, Prepared, kernel};
use crate::number::{Job, Number, Real, on_narrow, with_fma};
use crate::stepper::{Scheme, Sequence, Span};
use crate::system::Phase;
use crate::system::derived::splat_constants;
use crate::system::environment::Damping;
use crate::system::registers::{self, Registers, SmallForce, Synced, add_products};

/// The most lanes of a narrow vector.
const MOST_LANES: usize = 4;

impl<S: Kernel<D>, T: Real, const D: usize> Prepared<S, T, D> {
    /// A large force is called with its arguments in memory, where one lane is the cheapest.
    #[inline(always)]
    fn dispatch(job: impl Job<T, Output = ()>) {
        if const { S::INLINE } {
            on_narrow(job);
        } else {
            with_fma(
                #[inline(always)]
                || job.run(T::single()),
            );
        }
    }

    #[inline(always)]
    pub(super) fn splat<V: Number<Element = T>>(&self, like: V) -> Prepared<S, V, D> {
        Prepared {
            constants: splat_constants::<S, V>(&self.constants, like),
        }
    }

    /// `Engine::run`, or with `synced`, `Engine::run_and_sync`.
    #[inline(never)]
    pub fn run<'a>(
        &'a self,
        scheme: &'a Scheme,
        unsynced: [&'a mut [T]; 2],
        synced: Option<Synced<'a, T>>,
        span: Span<T>,
    ) {
        Self::dispatch(Plain {
            prepared: self,
            scheme,
            unsynced,
            synced,
            span,
        });
    }

    /// `Engine::trace`.
    #[inline(never)]
    pub fn trace(
        &self,
        scheme: &Scheme,
        from: [&[T]; 2],
        span: Span<T>,
        visit: impl FnMut([&[T]; 4]),
    ) {
        Self::dispatch(Traced {
            prepared: self,
            scheme,
            from: from.map(kernel::head),
            span,
            visit,
        });
    }

    /// `Engine::run_unrolled`.
    #[inline]
    pub fn run_unrolled<M: Sequence>(&self, q: &mut [T], p: &mut [T], span: Span<T>) {
        Self::dispatch(Unrolled {
            prepared: self,
            state: [q, p],
            span,
            method: PhantomData::<M>,
        });
    }

    /// `Newtonian::run_compensated`.
    pub fn run_compensated(&self, scheme: &Scheme, phase: Phase<&mut [T]>, span: Span<T>) {
        Self::dispatch(Accompanied::<S, T, D, true> {
            prepared: self,
            scheme,
            phase,
            span,
        });
    }

    /// `Differentiable::run_tangent`.
    pub fn run_tangent(&self, scheme: &Scheme, phase: Phase<&mut [T]>, span: Span<T>) {
        Self::dispatch(Accompanied::<S, T, D, false> {
            prepared: self,
            scheme,
            phase,
            span,
        });
    }
}

impl<S: Kernel<D>, V: Number, const D: usize> SmallForce<V, D> for Prepared<S, V, D> {
    const IS_DAMPED: bool = S::ENVIRONMENT.is_damped();

    #[inline(always)]
    fn frictions(&self, like: V) -> [V; D] {
        S::frictions(&self.constants, like)
    }

    #[inline(always)]
    fn impulse(&mut self, duration: V, time: V, q: &[V; D]) -> [V; D] {
        kernel::impulse::<S, V, D>(&self.constants, duration, time, q)
    }
    #[inline(always)]
    fn inverse_masses(&self, like: V) -> [V; D] {
        S::inverse_masses(&self.constants, like)
    }
}

struct Plain<'a, S: Kernel<D>, T: Real, const D: usize> {
    prepared: &'a Prepared<S, T, D>,
    scheme: &'a Scheme,
    unsynced: [&'a mut [T]; 2],
    synced: Option<Synced<'a, T>>,
    span: Span<T>,
}

impl<S: Kernel<D>, T: Real, const D: usize> Job<T> for Plain<'_, S, T, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let force = self.prepared.splat(like);
        let [q, p] = self.unsynced;
        registers::play::<_, V, D, false>(
            force,
            like,
            self.scheme,
            Phase::plain(q, p),
            self.synced,
            self.span,
        );
    }
}

struct Traced<'a, S: Kernel<D>, T: Real, F, const D: usize> {
    prepared: &'a Prepared<S, T, D>,
    scheme: &'a Scheme,
    from: [[T; D]; 2],
    span: Span<T>,
    visit: F,
}

impl<S: Kernel<D>, T: Real, F: FnMut([&[T]; 4]), const D: usize> Job<T> for Traced<'_, S, T, F, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let force = self.prepared.splat(like);
        registers::trace::<_, V, D>(force, like, self.scheme, self.from, self.span, self.visit);
    }
}

struct Unrolled<'a, M, S: Kernel<D>, T: Real, const D: usize> {
    prepared: &'a Prepared<S, T, D>,
    state: [&'a mut [T]; 2],
    span: Span<T>,
    method: PhantomData<M>,
}

impl<M: Sequence, S: Kernel<D>, T: Real, const D: usize> Job<T> for Unrolled<'_, M, S, T, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let force = self.prepared.splat(like);
        let [q, p] = self.state;
        registers::play_unrolled::<M, _, V, D>(force, like, Phase::plain(q, p), self.span);
    }
}

/// An orbit with its carries if `CARRY`, and otherwise with its deviation vectors.
struct Accompanied<'a, S: Kernel<D>, T: Real, const D: usize, const CARRY: bool> {
    prepared: &'a Prepared<S, T, D>,
    scheme: &'a Scheme,
    phase: Phase<&'a mut [T]>,
    span: Span<T>,
}

impl<S: Kernel<D>, T: Real, const D: usize, const CARRY: bool> Job<T>
    for Accompanied<'_, S, T, D, CARRY>
{
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let Self {
            prepared,
            scheme,
            mut phase,
            span,
        } = self;
        if const { CARRY } {
            registers::play::<_, V, D, true>(prepared.splat(like), like, scheme, phase, None, span);
            return;
        }
        // The orbit is the same in every lane, so each lane can carry a deviation vector of its own.
        // With more vectors than lanes, the orbit is run again for the rest.
        let vectors = phase.deviations[0].len() / D;
        for first in (0..vectors.max(1)).step_by(V::LANES) {
            let taken = first * D..vectors.min(first + V::LANES) * D;
            let force = WithDeviations {
                prepared: prepared.splat(like),
                dq: transposed(&phase.deviations[0][taken.clone()], like),
                dp: transposed(&phase.deviations[1][taken.clone()], like),
            };
            let mut flows = Registers::<_, V, D, false>::load(force, like, &phase, span.grid);
            scheme.play(span, &mut flows);
            transpose_back(&flows.force.dq, &mut phase.deviations[0][taken.clone()]);
            transpose_back(&flows.force.dp, &mut phase.deviations[1][taken]);
            if first + V::LANES >= vectors {
                flows.store(&mut phase);
            }
        }
    }
}

/// Each of the `vectors` in a lane.
#[inline(always)]
fn transposed<V: Number, const D: usize>(vectors: &[V::Element], like: V) -> [V; D] {
    let mut entries = [like; D];
    for (i, entry) in entries.iter_mut().enumerate() {
        let mut lanes = [Real::ZERO; MOST_LANES];
        for (lane, value) in lanes[..V::LANES].iter_mut().enumerate() {
            *value = vectors.get(lane * D + i).copied().unwrap_or(Real::ZERO);
        }
        *entry = like.load(&lanes);
    }
    entries
}

#[inline(always)]
fn transpose_back<V: Number, const D: usize>(entries: &[V; D], vectors: &mut [V::Element]) {
    for (i, entry) in entries.iter().enumerate() {
        let mut lanes = [Real::ZERO; MOST_LANES];
        entry.store(&mut lanes);
        for (vector, value) in vectors
            .as_chunks_mut::<D>()
            .0
            .iter_mut()
            .zip(&lanes[..V::LANES])
        {
            vector[i] = *value;
        }
    }
}

struct WithDeviations<S: Kernel<D>, V: Number, const D: usize> {
    prepared: Prepared<S, V, D>,
    dq: [V; D],
    dp: [V; D],
}

impl<S: Kernel<D>, V: Number, const D: usize> SmallForce<V, D> for WithDeviations<S, V, D> {
    const IS_DAMPED: bool = S::ENVIRONMENT.is_damped();

    #[inline(always)]
    fn frictions(&self, like: V) -> [V; D] {
        self.prepared.frictions(like)
    }

    #[inline(always)]
    fn impulse(&mut self, duration: V, time: V, q: &[V; D]) -> [V; D] {
        let impulse = self.prepared.impulse(duration, time, q);
        let k = &self.prepared.constants;
        self.dp = kernel::tangent_kick::<S, V, D>(
            k,
            &S::scaled(k, duration),
            (time, &S::drive(k, time)),
            [q, &self.dq, &self.dp],
        );
        impulse
    }
    #[inline(always)]
    fn inverse_masses(&self, like: V) -> [V; D] {
        self.prepared.inverse_masses(like)
    }
    #[inline(always)]
    fn follow_drift(&mut self, factors: &[V; D]) {
        add_products(&mut self.dq, factors, &self.dp);
    }

    #[inline(always)]
    fn follow_damping(&mut self, index: usize, damping: Damping<V>) {
        self.dp[index] = damping.slowed(self.dp[index]);
    }
}
