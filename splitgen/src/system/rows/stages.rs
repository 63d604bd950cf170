//! A span as tables of stages, for a kernel that plays many of them in one call.

use std::vec::Vec;

use super::RowKernel;
use super::flows::Arithmetic;
use super::workspace::Workspace;
use crate::number::Real;
use crate::stepper::{Flows, Grid, Scheme, Span, Weight};
use crate::system::Phase;

/// One call of such a kernel. Its lists are rows, as in [`Rows`](super::Rows).
pub struct Stages<'a, T> {
    /// Whether the arithmetic is that of one orbit, and not that of an ensemble's whole steps.
    pub is_for_latency: bool,
    /// The length of a row.
    pub width: usize,
    /// The lanes to compute.
    pub count: usize,
    /// Whether the first lane of `parameters`, `h` and `starts` stands for all.
    pub is_uniform: bool,
    /// The constants, and then `1 / m` of each coordinate.
    pub parameters: &'a [T],
    /// The step size.
    pub h: &'a [T],
    /// When the step began, if the formula depends on time.
    pub starts: &'a [T],
    /// For each stage: 1 if it has a kick, that kick's coefficient and the share of the step before it, and the drift's
    /// coefficient. With carries a kick has no drift.
    pub table: &'a [[T; 4]],
    /// How often to play the table.
    pub repeats: u64,
    /// What moves.
    pub phase: Phase<&'a mut [T]>,
}

/// The stages of one scheme.
pub(super) struct Tables<T> {
    key: (usize, [T; 2], bool),
    /// Of the first step, of a later one, and of the deferred flow.
    opening: Vec<[T; 4]>,
    joining: Vec<[T; 4]>,
    syncing: Vec<[T; 4]>,
}

struct Recorder<T> {
    table: Vec<[T; 4]>,
    fuses: bool,
}

impl<T: Real> Flows for Recorder<T> {
    fn drift(&mut self, a: Weight) {
        self.table
            .push([T::ZERO, T::ZERO, T::ZERO, a.duration(T::ONE)]);
    }

    fn kick(&mut self, b: Weight) {
        self.table
            .push([T::ONE, b.duration(T::ONE), b.fraction(), T::ZERO]);
    }

    fn kick_drift(&mut self, b: Weight, a: Weight) {
        if self.fuses {
            self.table
                .push([T::ONE, b.duration(T::ONE), b.fraction(), a.duration(T::ONE)]);
        } else {
            self.kick(b);
            self.drift(a);
        }
    }
}

impl<T: Real> Tables<T> {
    #[inline]
    fn key(scheme: &Scheme, fuses: bool) -> (usize, [T; 2], bool) {
        (
            scheme.stages.as_ptr().addr(),
            [
                scheme.opening.duration(T::ONE),
                scheme.joining.duration(T::ONE),
            ],
            fuses,
        )
    }

    #[cold]
    fn new(scheme: &Scheme, fuses: bool) -> Self {
        let grid = Grid {
            origin: T::ZERO,
            h: T::ONE,
        };
        let [opening, joining, syncing] =
            [grid.span(0, 1), grid.span(1, 2), grid.span(1, 1).syncing()].map(|span| {
                let mut recorder = Recorder {
                    table: Vec::new(),
                    fuses,
                };
                scheme.play(span, &mut recorder);
                recorder.table
            });
        Self {
            key: Self::key(scheme, fuses),
            opening,
            joining,
            syncing,
        }
    }
}

impl<T: Real> Workspace<T> {
    /// As `play`.
    pub fn play_stages(
        &mut self,
        kernel: &dyn RowKernel<T>,
        arithmetic: Arithmetic,
        scheme: &Scheme,
        mut phase: Phase<&mut [T]>,
        span: Span<T>,
    ) {
        let key = Tables::key(scheme, phase.carries[0].is_empty());
        let known = self.tables.iter().position(|tables| tables.key == key);
        let place = known.unwrap_or_else(|| {
            self.tables.push(Tables::new(scheme, key.2));
            self.tables.len() - 1
        });
        let Self {
            width,
            count,
            parameters,
            origins,
            h,
            taken,
            starts,
            durations,
            tables,
            ..
        } = self;
        let tables = &tables[place];
        let taken = &taken[..*count];
        let is_driven = kernel.is_driven();
        let is_uniform =
            self.is_uniform && (!is_driven || taken.iter().all(|&steps| steps == taken[0]));
        let mut play = |table: &[[T; 4]], step: u64, repeats: u64, lengths: Option<&[T]>| {
            let is_uniform = is_uniform && lengths.is_none();
            for lane in (0..if is_uniform { 1 } else { *count }).take_while(|_| is_driven) {
                starts[lane] = Grid {
                    origin: origins[lane],
                    h: h[lane],
                }
                .time_after(taken[lane] + step as f64);
            }
            kernel.play(Stages {
                is_for_latency: arithmetic == Arithmetic::Latency,
                width: *width,
                count: *count,
                is_uniform,
                parameters,
                h: lengths.unwrap_or(h),
                starts,
                table,
                repeats,
                phase: phase.reborrow(),
            });
        };

        let mut step = span.from;
        if step == 0 && step < span.to {
            let fresh = taken.iter().filter(|&&steps| steps == 0.0).count();
            if fresh == taken.len() {
                play(&tables.opening, 0, 1, None);
                step = 1;
            } else if fresh > 0 {
                // The first flow then differs between the lanes. Its durations stand in for the step size.
                for (lane, &steps) in taken.iter().enumerate() {
                    durations[lane] = key.1[usize::from(steps > 0.0)] * h[lane];
                }
                let [kicks, _, _, drift] = tables.opening[0];
                play(
                    &[[kicks, kicks, T::ZERO, T::ONE - kicks]],
                    0,
                    1,
                    Some(durations),
                );
                if kicks == T::ONE && key.2 {
                    play(&[[T::ZERO, T::ZERO, T::ZERO, drift]], 0, 1, None);
                }
                play(&tables.opening[1..], 0, 1, None);
                step = 1;
            }
        }
        // Without a drive all steps are alike.
        let repeats = if is_driven { 1 } else { span.to - step };
        while step < span.to {
            play(&tables.joining, step, repeats, None);
            step += repeats;
        }
        if span.sync && span.to > 0 {
            play(&tables.syncing, span.to, 1, None);
        }
    }
}
