//! What a batch keeps in memory, and the work on it that goes lane by lane.

use std::vec;
use std::vec::Vec;

use super::Settings;
use super::lanes::{MOST_VECTORS, Point, Points};
use super::outcome::Outcome;
use super::watch::{Snapshot, Start, Watch};
use crate::chaos::indicator::Vectors;
use crate::energy::{Energies, Excursion};
use crate::scalar::{Number, Real, is_finite_state};
use crate::sequence::Sequence;
use crate::systems::kernel::{Kernel, head};
use crate::{Error, Sample};

/// The steps between checks for escape.
pub(super) const CHECK_EVERY: u64 = 4;
/// The open states that are kept: enough to reach back past the previous check.
const HISTORY: u64 = 8;

pub(super) type Report<T, const D: usize> = Result<Outcome<T, D>, Error>;

pub(super) struct Ledger<'a, M, S: Kernel<D>, V: Number, const D: usize, const TANGENT: bool> {
    settings: &'a Settings<V::Element, D>,
    /// For each orbit, one of these two is `Some`.
    watches: Vec<Option<Watch<'a, M, S, V::Element, D>>>,
    reports: Vec<Option<Report<V::Element, D>>>,
    pub running: usize,
    history: Vec<Points<V, D>>,
    /// The closed states after the latest even step and the latest odd one, if they are watched.
    pub shown: Vec<Points<V, D>>,
    pub energy: [Excursion<V>; MOST_VECTORS],
}

/// The vector and the lane of an orbit.
#[inline(always)]
pub(super) fn place<V: Number>(orbit: usize) -> (usize, usize) {
    (orbit / V::LANES, orbit % V::LANES)
}

impl<'a, M, S, V, T, const D: usize, const TANGENT: bool> Ledger<'a, M, S, V, D, TANGENT>
where
    M: Sequence,
    S: Kernel<D>,
    V: Number<Element = T>,
    T: Real,
{
    /// `zero` fills the lanes that have no valid orbit.
    pub fn new(
        settings: &'a Settings<T, D>,
        starts: &'a [Result<Start<S, T, D>, Error>],
        zero: V,
    ) -> Self {
        let mut points = [Point::filled(zero); MOST_VECTORS];
        let (mut watches, mut reports) = (
            Vec::with_capacity(starts.len()),
            Vec::with_capacity(starts.len()),
        );
        for (orbit, start) in starts.iter().enumerate() {
            let watch = start.as_ref().map_err(Error::clone).and_then(|start| {
                let (vector, lane) = place::<V>(orbit);
                points[vector].set_lane(lane, &start.point);
                Watch::new(settings, start)
            });
            reports.push(watch.as_ref().err().cloned().map(Err));
            watches.push(watch.ok());
        }
        Self {
            settings,
            running: watches.iter().flatten().count(),
            watches,
            reports,
            history: vec![points; HISTORY as usize],
            shown: vec![points; if settings.has_events() { 2 } else { 0 }],
            energy: [Excursion::new(Energies {
                varying: zero,
                offset: zero,
                kinetic: zero,
            }); MOST_VECTORS],
        }
    }

    /// The deviation vectors that every orbit starts with.
    pub fn initial_deviations(&self, like: V) -> Vec<Points<V, D>> {
        let Some((_, [dq, dp])) = &self.settings.indicator else {
            return Vec::new();
        };
        let spread = |part: &[T]| head(part).map(|entry| like.splat(entry));
        let vectors = dq.chunks_exact(D).zip(dp.chunks_exact(D));
        vectors
            .map(|(dq, dp)| {
                [Point {
                    q: spread(dq),
                    p: spread(dp),
                }; MOST_VECTORS]
            })
            .collect()
    }

    /// The open state after a recent `step`.
    #[inline(always)]
    pub fn open(&mut self, step: u64) -> &mut Points<V, D> {
        &mut self.history[(step % HISTORY) as usize]
    }

    fn retire(&mut self, orbit: usize, report: impl FnOnce(Watch<'a, M, S, T, D>) -> Report<T, D>) {
        if let Some(watch) = self.watches[orbit].take() {
            self.reports[orbit] = Some(report(watch));
            self.running -= 1;
        }
    }

    fn finish(
        &mut self,
        orbit: usize,
        step: u64,
        deviations: &[Points<V, D>],
        stop: Option<Sample<[T; D]>>,
    ) {
        let (vector, lane) = place::<V>(orbit);
        let snapshot = Snapshot {
            step,
            open: self.open(step)[vector].lane(lane),
            deviations: deviations
                .iter()
                .map(|deviation| deviation[vector].lane(lane))
                .collect(),
            energy_error: self.energy[vector].error(lane),
        };
        self.retire(orbit, |watch| Ok(watch.finish::<TANGENT>(snapshot, stop)));
    }

    /// Retires an orbit if it is not finite after `step`, at its last finite state.
    fn retire_if_escaped(&mut self, orbit: usize, step: u64) {
        let (vector, lane) = place::<V>(orbit);
        for earlier in (step.saturating_sub(HISTORY - 1)..=step).rev() {
            let open = self.open(earlier)[vector].lane(lane);
            let Some(Some(watch)) = self.watches.get(orbit) else {
                return;
            };
            let closed = watch.close::<false>(earlier, open, &mut []);
            if is_finite_state(&closed.q, &closed.p) {
                if earlier < step {
                    self.retire(orbit, |watch| Ok(watch.escape(earlier, closed)));
                }
                return;
            }
        }
    }

    /// Retires the orbits in lanes where `suspects` is not finite, if they have escaped, and restarts
    /// those lanes from rest so that they stop failing the check.
    #[cold]
    pub fn retire_escaped(&mut self, step: u64, suspects: &[V]) {
        for orbit in 0..suspects.len() * V::LANES {
            let (vector, lane) = place::<V>(orbit);
            if !suspects[vector].lanes()[lane].is_finite() {
                self.retire_if_escaped(orbit, step);
                if !matches!(self.watches.get(orbit), Some(Some(_))) {
                    self.open(step)[vector].set_lane(lane, &Point::filled(T::ZERO));
                }
            }
        }
    }

    /// Looks for events in the step that ended at `step`.
    #[inline(never)]
    pub fn check_events(&mut self, step: u64, deviations: &[Points<V, D>]) {
        let times = [step - 1, step].map(|step| self.settings.grid.time(step));
        let now = (step % 2) as usize;
        for orbit in 0..self.watches.len() {
            let Some(watch) = &mut self.watches[orbit] else {
                continue;
            };
            let (vector, lane) = place::<V>(orbit);
            let before = || self.shown[1 - now][vector].lane(lane);
            match watch.check_events(times, before, &self.shown[now][vector].lane(lane)) {
                Ok(None) => {}
                Ok(stop) => self.finish(orbit, step, deviations, stop),
                Err(error) => self.retire(orbit, |_| Err(error)),
            }
        }
    }

    #[inline(never)]
    pub fn renormalise(&mut self, deviations: &mut [Points<V, D>]) {
        let Some((indicator, [dq, dp])) = &self.settings.indicator else {
            return;
        };
        let (mut dq, mut dp) = (dq.clone(), dp.clone());
        for (orbit, watch) in self.watches.iter_mut().enumerate() {
            let Some(watch) = watch else { continue };
            let (vector, lane) = place::<V>(orbit);
            for (deviation, (dq, dp)) in deviations
                .iter()
                .zip(dq.as_chunks_mut().0.iter_mut().zip(dp.as_chunks_mut().0))
            {
                Point { q: *dq, p: *dp } = deviation[vector].lane(lane);
            }
            indicator.renormalise(
                &mut Vectors {
                    dq: &mut dq,
                    dp: &mut dp,
                    len: D,
                },
                &mut watch.growth,
            );
            for (deviation, (&q, &p)) in deviations
                .iter_mut()
                .zip(dq.as_chunks().0.iter().zip(dp.as_chunks().0))
            {
                deviation[vector].set_lane(lane, &Point { q, p });
            }
        }
    }

    /// Ends the orbits that are still running after `step`, and reports on all in order.
    #[inline(never)]
    pub fn conclude(mut self, step: u64, deviations: &[Points<V, D>]) -> Vec<Report<T, D>> {
        for orbit in 0..self.watches.len() {
            self.retire_if_escaped(orbit, step);
            self.finish(orbit, step, deviations, None);
        }
        self.reports.into_iter().flatten().collect()
    }
}
