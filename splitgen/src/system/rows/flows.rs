//! Drifts and kicks over rows, with the bits of the fused code.

use super::RowKernel;
use super::workspace::{Workspace, on_lanes};
use crate::number::{Job, Number, Real, add_compensated};
use crate::stepper::{Flows, Grid, Scheme, Span, Weight};
use crate::system::Phase;
use crate::system::environment::Damping;

/// The two orders of operations, which differ by round-off.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arithmetic {
    /// That of one orbit, and of all partial steps, as in `registers`.
    Latency,
    /// That of an ensemble's whole steps.
    Throughput,
}

impl<T: Real> Workspace<T> {
    /// Plays the steps of `span` on each lane's own grid.
    pub fn play(
        &mut self,
        kernel: &dyn RowKernel<T>,
        arithmetic: Arithmetic,
        scheme: &Scheme,
        phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        if kernel.has_stages() && !self.inspects {
            return self.play_stages(kernel, arithmetic, scheme, phase, span);
        }
        let count = self.count;
        let job = Play {
            work: self,
            kernel,
            arithmetic,
            scheme,
            phase,
            span,
        };
        on_lanes(count, job);
    }
}

struct Play<'a, 'b, T> {
    work: &'a mut Workspace<T>,
    kernel: &'a dyn RowKernel<T>,
    arithmetic: Arithmetic,
    scheme: &'a Scheme,
    phase: Phase<&'b mut [T]>,
    span: Span<T>,
}

impl<T: Real> Job<T> for Play<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let scheme = self.scheme;
        let span = self.span;
        let mut flows = RowFlows {
            like,
            is_driven: self.kernel.is_driven(),
            is_damped: self.kernel.environment().is_damped(),
            joining: (span.from == 0 && self.arithmetic == Arithmetic::Throughput)
                .then_some(scheme.joining),
            play: self,
        };
        scheme.play(span, &mut flows);
    }
}

struct RowFlows<'a, 'b, V: Number> {
    like: V,
    is_driven: bool,
    is_damped: bool,
    /// The weight of the first flow in the lanes that have taken steps before. `None` once that flow is done.
    joining: Option<Weight>,
    play: Play<'a, 'b, V::Element>,
}

/// The vectors of the first `count` lanes in a row.
macro_rules! vectors {
    ($rows:expr, $row:expr, $work:expr) => {
        $rows[$row * $work.width..][..$work.count].chunks_exact(V::LANES)
    };
    (mut $rows:expr, $row:expr, $work:expr) => {
        $rows[$row * $work.width..][..$work.count].chunks_exact_mut(V::LANES)
    };
}

impl<V: Number<Element = T>, T: Real> RowFlows<'_, '_, V> {
    /// Runs `flow` in a function of its own, since a scheme calls each from several places.
    #[inline(always)]
    fn outlined(&mut self, flow: impl FnOnce(&mut Self)) {
        self.like.outlined(
            #[inline(always)]
            || flow(self),
        );
    }

    #[inline(always)]
    fn set_durations(&mut self, weight: Weight) {
        let work = &mut *self.play.work;
        for (duration, h) in vectors!(mut work.durations, 0, work).zip(vectors!(work.h, 0, work)) {
            weight.duration(self.like.load(h)).store(duration);
        }
        if let Some(joining) = self.joining.take() {
            for lane in (0..work.count).filter(|&lane| work.taken[lane] > 0.0) {
                work.durations[lane] = joining.duration(work.h[lane]);
            }
        }
    }

    /// Readies a kick, and applies it to the deviation vectors.
    #[inline(always)]
    fn begin_kick(&mut self, b: Weight) {
        self.set_durations(b);
        let like = self.like;
        let Play {
            work,
            kernel,
            phase,
            ..
        } = &mut self.play;
        if self.is_driven {
            let clocks = vectors!(work.starts, 0, work).zip(vectors!(work.h, 0, work));
            for (time, (start, h)) in vectors!(mut work.times, 0, work).zip(clocks) {
                b.time(like.load(start), like.load(h)).store(time);
            }
        }
        let [dq, dp] = &mut phase.deviations;
        if !dq.is_empty() {
            let size = phase.q.len();
            for (dq, dp) in dq.chunks_exact(size).zip(dp.chunks_exact_mut(size)) {
                kernel.tangent_kick(work.rows(phase.q).0, dq, dp);
            }
        }
    }

    #[inline(always)]
    fn compute_impulses(&mut self) {
        let Play {
            work,
            kernel,
            phase,
            ..
        } = &mut self.play;
        let (rows, impulses) = work.rows(phase.q);
        kernel.impulse(rows, impulses);
        if work.inspects {
            work.inspect(*kernel, phase.q);
        }
    }

    /// `a h / m` of one coordinate. Without an `a`, the durations have been set.
    #[inline(always)]
    fn factors(
        work: &Workspace<T>,
        row: usize,
        a: Option<Weight>,
        like: V,
    ) -> impl Iterator<Item = V> {
        let lengths = if a.is_some() {
            &work.h
        } else {
            &work.durations
        };
        let one = like.constant(1.0, 0.0);
        let weight = if let Some(a) = a {
            a.duration(one)
        } else {
            one
        };
        let pairs = vectors!(work.inverse_masses(), row, work).zip(vectors!(lengths, 0, work));
        pairs.map(
            #[inline(always)]
            move |(inverse_mass, length)| like.load(inverse_mass) * (weight * like.load(length)),
        )
    }

    #[inline(always)]
    fn drift_deviations(&mut self, a: Option<Weight>) {
        let like = self.like;
        let work = &*self.play.work;
        let [dq, dp] = &mut self.play.phase.deviations;
        if dq.is_empty() {
            return;
        }
        for row in 0..dq.len() / work.width {
            let pairs = vectors!(mut dq, row, work).zip(vectors!(dp, row, work));
            for ((dq, dp), factor) in pairs.zip(Self::factors(work, row % work.len, a, like)) {
                factor.fma(like.load(dp), like.load(dq)).store(dq);
            }
        }
    }

    #[inline(always)]
    fn damped_drift_now(&mut self, a: Weight) {
        self.set_durations(a);
        let like = self.like;
        let work = &*self.play.work;
        let Phase {
            q,
            p,
            carries: [carry_q, carry_p],
            deviations: [dq, dp],
        } = &mut self.play.phase;
        let list = work.len * work.width;
        let frictions = &work.parameters[work.parameters.len() - 2 * list..];
        for row in 0..work.len {
            for lane in (0..work.count).step_by(V::LANES) {
                let at = row * work.width + lane;
                let duration = like.load(&work.durations[lane..]);
                let damping = Damping::new(like.load(&frictions[at..]), duration);
                let factor = like.load(&work.inverse_masses()[at..]) * duration * damping.share;

                if carry_q.is_empty() {
                    drift_in_place(&mut q[at..], &mut p[at..], factor, damping);
                } else {
                    let momentum = like.load(&p[at..]);
                    add_in_place(&mut q[at..], &mut carry_q[at..], factor * momentum);
                    add_in_place(&mut p[at..], &mut carry_p[at..], damping.loss * momentum);
                }
                for at in (at..dq.len()).step_by(list) {
                    drift_in_place(&mut dq[at..], &mut dp[at..], factor, damping);
                }
            }
        }
    }

    #[inline(always)]
    fn drift_now(&mut self, a: Weight) {
        let a = match self.joining {
            Some(_) => {
                self.set_durations(a);
                None
            }
            None => Some(a),
        };
        let like = self.like;
        let work = &*self.play.work;
        let Phase {
            q,
            p,
            carries: [carries, _],
            ..
        } = &mut self.play.phase;
        for row in 0..work.len {
            let pairs = vectors!(mut q, row, work).zip(vectors!(p, row, work));
            let entries = pairs.zip(Self::factors(work, row, a, like));
            if carries.is_empty() {
                for ((q, p), factor) in entries {
                    factor.fma(like.load(p), like.load(q)).store(q);
                }
            } else {
                for (((q, p), factor), carry) in entries.zip(vectors!(mut carries, row, work)) {
                    add_in_place(q, carry, factor * like.load(p));
                }
            }
        }
        self.drift_deviations(a);
    }

    #[inline(always)]
    fn kick_now(&mut self, b: Weight) {
        self.begin_kick(b);
        if self.play.arithmetic == Arithmetic::Latency {
            self.compute_impulses();
        }
        let like = self.like;
        let Play {
            work,
            kernel,
            phase,
            arithmetic,
            ..
        } = &mut self.play;
        let Phase {
            q,
            p,
            carries: [_, carries],
            ..
        } = phase;
        match (arithmetic, carries.is_empty()) {
            (Arithmetic::Throughput, true) => kernel.kick(work.rows(q).0, p),
            (Arithmetic::Throughput, false) => {
                // The carry goes in where the momentum would, which saves Kahan's first addition.
                kernel.kick(work.rows(q).0, carries);
                for row in 0..work.len {
                    for (p, carry) in
                        vectors!(mut p, row, work).zip(vectors!(mut carries, row, work))
                    {
                        let total = like.load(p) + like.load(carry);
                        (like.load(carry) - (total - like.load(p))).store(carry);
                        total.store(p);
                    }
                }
            }
            (Arithmetic::Latency, true) => {
                for row in 0..work.len {
                    for (p, impulse) in
                        vectors!(mut p, row, work).zip(vectors!(work.outputs, row, work))
                    {
                        (like.load(p) + like.load(impulse)).store(p);
                    }
                }
            }
            (Arithmetic::Latency, false) => {
                for row in 0..work.len {
                    let sums = vectors!(mut p, row, work).zip(vectors!(mut carries, row, work));
                    for ((p, carry), impulse) in sums.zip(vectors!(work.outputs, row, work)) {
                        add_in_place(p, carry, like.load(impulse));
                    }
                }
            }
        }
    }

    /// As `Registers::kick_drift`.
    #[inline(always)]
    fn kick_drift_now(&mut self, b: Weight, a: Weight) {
        self.begin_kick(b);
        self.compute_impulses();
        let a = Some(a);
        let like = self.like;
        let work = &*self.play.work;
        let Phase { q, p, .. } = &mut self.play.phase;
        for row in 0..work.len {
            let states = vectors!(mut q, row, work).zip(vectors!(mut p, row, work));
            let pushes = vectors!(work.outputs, row, work).zip(Self::factors(work, row, a, like));
            for ((q, p), (impulse, factor)) in states.zip(pushes) {
                let impulse = like.load(impulse);
                let momentum = like.load(p);
                factor
                    .fma(impulse, factor.fma(momentum, like.load(q)))
                    .store(q);
                (momentum + impulse).store(p);
            }
        }
        self.drift_deviations(a);
    }
}

#[inline(always)]
fn drift_in_place<V: Number>(
    q: &mut [V::Element],
    p: &mut [V::Element],
    factor: V,
    damping: Damping<V>,
) {
    let momentum = factor.load(p);
    factor.fma(momentum, factor.load(q)).store(q);
    damping.slowed(momentum).store(p);
}

#[inline(always)]
fn add_in_place<V: Number>(sums: &mut [V::Element], carries: &mut [V::Element], increment: V) {
    let mut sum = increment.load(sums);
    let mut carry = increment.load(carries);
    add_compensated(&mut sum, &mut carry, increment);
    sum.store(sums);
    carry.store(carries);
}

impl<V: Number> Flows for RowFlows<'_, '_, V> {
    fn begin_step(&mut self, index: u64) {
        let work = &mut *self.play.work;
        for lane in (0..work.count).take_while(|_| self.is_driven) {
            let grid = Grid {
                origin: work.origins[lane],
                h: work.h[lane],
            };
            work.starts[lane] = grid.time_after(work.taken[lane] + index as f64);
        }
    }

    fn drift(&mut self, a: Weight) {
        self.outlined(
            #[inline(always)]
            |flows| {
                if flows.is_damped {
                    flows.damped_drift_now(a)
                } else {
                    flows.drift_now(a)
                }
            },
        );
    }

    fn kick(&mut self, b: Weight) {
        self.outlined(
            #[inline(always)]
            |flows| flows.kick_now(b),
        );
    }

    fn kick_drift(&mut self, b: Weight, a: Weight) {
        if self.is_damped
            || self.play.arithmetic == Arithmetic::Throughput
            || !self.play.phase.carries[0].is_empty()
        {
            self.kick(b);
            return self.drift(a);
        }
        self.outlined(
            #[inline(always)]
            |flows| flows.kick_drift_now(b, a),
        );
    }
}
