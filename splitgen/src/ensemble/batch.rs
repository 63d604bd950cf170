//! The loop that takes one batch of orbits from start to end, and the batches that make up a block.

use std::marker::PhantomData;
use std::vec::Vec;
use std::{panic, thread, vec};

#[cfg(feature = "threads")]
use rayon::prelude::*;

use super::Settings;
use super::lanes::{Lanes, MOST_VECTORS, Points, each_vector, interleave};
use super::ledger::{CHECK_EVERY, Ledger, Report, place};
use super::watch::Start;
use crate::Error;
use crate::chaos::indicator::RENORMALISE_EVERY;
use crate::energy::Excursion;
use crate::progress::Progress;
use crate::scalar::{Number, Real};
use crate::sequence::{Flows, Sequence, Span, first_flow};
use crate::simd::Job;
use crate::systems::kernel::{Kernel, Table, energies};

type Starts<'a, S, T, const D: usize> = &'a [Result<Start<S, T, D>, Error>];

pub(super) fn threads() -> usize {
    #[cfg(feature = "threads")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "threads"))]
    1
}

/// Runs `work`, which keeps some copies of `bytes` on the stack, where there is room for them.
fn with_room<R: Send>(bytes: usize, work: impl FnOnce() -> R + Send) -> R {
    // Unoptimised code has a copy for each temporary.
    const COPIES: usize = if cfg!(debug_assertions) { 512 } else { 32 };
    const ON_ANY_THREAD: usize = 1 << 20;
    if COPIES * bytes <= ON_ANY_THREAD {
        return work();
    }
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(4 * ON_ANY_THREAD + COPIES * bytes);
        let worker = builder
            .spawn_scoped(scope, work)
            .expect("a large ensemble needs a thread");
        worker
            .join()
            .unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

pub(super) struct Block<
    'a,
    M,
    S: Kernel<D>,
    T: Real,
    const D: usize,
    const SHARED: bool,
    const TANGENT: bool,
> {
    pub settings: &'a Settings<T, D>,
    pub starts: Starts<'a, S, T, D>,
    pub progress: &'a Progress,
    pub method: PhantomData<fn() -> M>,
}

impl<M: Sequence, S: Kernel<D>, T: Real, const D: usize, const SHARED: bool, const TANGENT: bool>
    Job<T> for Block<'_, M, S, T, D, SHARED, TANGENT>
{
    type Output = Vec<Vec<Report<T, D>>>;

    fn run<V: Number<Element = T>>(self, like: V) -> Self::Output {
        let size = V::LANES * interleave::<S, V, D>();
        #[cfg(feature = "threads")]
        let batches = self.starts.par_chunks(size).with_max_len(4);
        #[cfg(not(feature = "threads"))]
        let batches = self.starts.chunks(size);
        let integrate = |starts: Starts<'_, S, T, D>| {
            let frame = size_of::<(Points<V, D>, [S::Constants<V>; MOST_VECTORS])>();
            let reports = with_room(frame, || {
                like.outlined(
                    #[inline(always)]
                    || integrate::<M, S, V, D, SHARED, TANGENT>(self.settings, starts, like),
                )
            });
            self.progress.advance(starts.len() as u64);
            reports
        };
        batches.map(integrate).collect()
    }
}

/// Each valid orbit's constants in its lane, and some valid orbit's in the other lanes.
fn gather_constants<S: Kernel<D>, V: Number, const D: usize>(
    starts: Starts<'_, S, V::Element, D>,
    vectors: usize,
    like: V,
) -> Vec<S::Constants<V>> {
    let mut constants = vec![S::Constants::filled(like); vectors];
    let Some(filler) = starts.iter().flatten().next() else {
        return constants;
    };
    for orbit in 0..vectors * V::LANES {
        let start = starts
            .get(orbit)
            .and_then(|start| start.as_ref().ok())
            .unwrap_or(filler);
        let (vector, lane) = place::<V>(orbit);
        for (wide, &constant) in constants[vector]
            .as_mut()
            .iter_mut()
            .zip(start.bound.constants.as_ref())
        {
            wide.lanes_mut()[lane] = constant;
        }
    }
    constants
}

#[inline(always)]
fn integrate<
    M: Sequence,
    S: Kernel<D>,
    V: Number,
    const D: usize,
    const SHARED: bool,
    const TANGENT: bool,
>(
    settings: &Settings<V::Element, D>,
    starts: Starts<'_, S, V::Element, D>,
    like: V,
) -> Vec<Report<V::Element, D>> {
    let zero = like.constant(0.0, 0.0);
    let mut ledger = Ledger::<M, S, V, D, TANGENT>::new(settings, starts, zero);
    let mut deviations = ledger.initial_deviations(like);
    let gathered = gather_constants(
        starts,
        if SHARED { 1 } else { interleave::<S, V, D>() },
        like,
    );
    // A local copy cannot alias the ledger, so work on the constants is hoisted out of the loop.
    let mut constants = [gathered[0]; MOST_VECTORS];
    let mut points = *ledger.open(0);
    each_vector!(vector => {
        constants[vector] = gathered[if SHARED { 0 } else { vector }];
        ledger.energy[vector] = Excursion::new(energies::<S, V, D>(&constants[vector], zero, &points[vector].q, &points[vector].p));
    });

    let (grid, has_events) = (settings.grid, settings.has_events());
    let watched = settings.track_energy || has_events;
    let mut step = 0;
    while step < settings.steps && ledger.running > 0 {
        if TANGENT && step > 0 && step.is_multiple_of(RENORMALISE_EVERY) {
            ledger.renormalise(&mut deviations);
        }
        let mut lanes = Lanes::<S, V, D, SHARED, TANGENT> {
            constants: &constants,
            points,
            deviations: &mut deviations,
            like,
            grid,
            start: grid.origin,
        };
        let next_check = settings
            .steps
            .min(step + if watched { 1 } else { CHECK_EVERY });
        while step < next_check {
            // A branch between the step and its store, even a bounds check, makes the compiler sink
            // each vector's chain behind it in one piece, which undoes the interleaving.
            let slot = ledger.open(step + 1);
            lanes.begin_step(step);
            M::open_step(&mut lanes, first_flow::<M>(step));
            step += 1;
            copy::<S, V, D>(slot, &lanes.points);
        }

        let mut lanes = Lanes::<S, V, D, SHARED, false> {
            constants: &constants,
            points: lanes.points,
            deviations: lanes.deviations,
            like,
            grid,
            start: grid.origin,
        };
        if watched {
            Span {
                grid,
                from: step,
                to: step,
                close: true,
            }
            .close::<M, _>(&mut lanes);
        }
        let seen = lanes.points;
        let (mut sums, mut total) = ([zero; MOST_VECTORS], zero);
        each_vector!(vector => {
            sums[vector] = seen[vector].sum();
            total = total + sums[vector];
        });
        if !total.all_finite() {
            ledger.retire_escaped(step, &{ sums }[..interleave::<S, V, D>()]);
        }
        if has_events {
            copy::<S, V, D>(&mut ledger.shown[(step % 2) as usize], &seen);
            ledger.check_events(step, &deviations);
        }
        if settings.track_energy {
            let time = like.splat(grid.time(step));
            each_vector!(vector => {
                ledger.energy[vector].record(energies::<S, V, D>(&constants[vector], time, &seen[vector].q, &seen[vector].p));
            });
        }
        copy::<S, V, D>(&mut points, ledger.open(step));
    }
    ledger.conclude(step, &deviations)
}

/// Copies the vectors that are in use.
#[inline(always)]
fn copy<S: Kernel<D>, V: Number, const D: usize>(target: &mut Points<V, D>, source: &Points<V, D>) {
    each_vector!(vector => target[vector] = source[vector]);
}
