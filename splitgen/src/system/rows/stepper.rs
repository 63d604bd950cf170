//! A batch of orbits over a row kernel.

use std::boxed::Box;
use std::sync::Arc;

use super::RowKernel;
use super::flows::Arithmetic;
use super::system::undefined;
use super::workspace::{Workspace, vector_lanes};
use crate::number::{LaneSet, Real, compiled_once, per_line};
use crate::stepper::Span;
use crate::system::batch::{
    Advance, Course, Layout, PartialSteps, Shape, Stepper, broadcast, halves, lane_of, scatter,
};
use crate::system::phase::{BeforeStep, Phase};

/// Takes whole steps faster than the row kernel would, with its bits. It also gets the rows of the
/// parameters, and the lanes in which those have changed.
pub(crate) type Fused<'a, T> = Box<dyn FnMut(Advance<'_, T>, &[T], LaneSet) + Send + 'a>;

/// The same for partial steps.
pub(crate) type FusedPartial<'a, T> = Box<dyn Fn(&mut PartialSteps<T>, &[T]) + Send + 'a>;

/// What a stepper is made of.
pub(crate) struct Parts<'a, T> {
    pub kernel: Arc<dyn RowKernel<T> + 'a>,
    pub fused: Option<Fused<'a, T>>,
    pub fused_partial: Option<FusedPartial<'a, T>>,
    pub course: Course<T>,
    pub len: usize,
    /// The kernel computes a multiple of so many lanes.
    pub granule: usize,
    /// The lanes of the batch.
    pub width: usize,
    pub stack_bytes: usize,
}

type NewStepper<T> = for<'a> fn(Parts<'a, T>, &[T]) -> Box<dyn Stepper<T> + 'a>;

/// `parameters` are the constants and then `1 / m` of each coordinate. All lanes begin with them.
pub(crate) fn stepper<'a, T: Real>(
    parts: Parts<'a, T>,
    parameters: &[T],
) -> Box<dyn Stepper<T> + 'a> {
    compiled_once!(new_stepper as NewStepper<T>)(parts, parameters)
}

fn new_stepper<'a, T: Real>(mut parts: Parts<'a, T>, parameters: &[T]) -> Box<dyn Stepper<T> + 'a> {
    parts.granule = parts.granule.max(vector_lanes::<T>());
    let workspace = |width| {
        Workspace::new(
            broadcast(parameters, width),
            parts.len,
            width,
            parts.course.grid,
        )
    };
    Box::new(RowStepper {
        whole: workspace(parts.width),
        partial: Workspace {
            is_uniform: false,
            ..workspace(partial_width::<T>())
        },
        changed: LaneSet::first(parts.width),
        is_sweep: false,
        parts,
    })
}

/// The partial steps that are taken at once.
const PARTIAL_STEPS: usize = 64;

/// Rows whose length is a power of two would fall on the same sets of the cache.
const fn partial_width<T>() -> usize {
    PARTIAL_STEPS + per_line::<T>()
}

struct RowStepper<'a, T> {
    parts: Parts<'a, T>,
    whole: Workspace<T>,
    partial: Workspace<T>,
    /// The lanes with parameters that the fused code has not seen.
    changed: LaneSet,
    /// Whether lanes differ in their parameters.
    is_sweep: bool,
}

impl<T: Real> RowStepper<'_, T> {
    fn layout(&self) -> Layout {
        Layout::new(self.parts.len, self.parts.width, &self.parts.course)
    }

    fn use_lanes(&mut self, lanes: LaneSet) {
        self.whole.count = lanes
            .end()
            .next_multiple_of(self.parts.granule)
            .min(self.parts.width);
    }
}

impl<T: Real> Stepper<T> for RowStepper<'_, T> {
    fn shape(&self) -> Shape {
        // The fused code has coefficients for each stage.
        let stages = self.parts.course.scheme.stages.len();
        let parameters = (1 + stages) * self.whole.parameters.len() + self.partial.parameters.len();
        let rows = (self.parts.len + 8) * (self.parts.width + partial_width::<T>());
        Shape {
            layout: self.layout(),
            partial_steps: PARTIAL_STEPS,
            partial_width: partial_width::<T>(),
            traces: true,
            bytes: (parameters + rows) * size_of::<T>(),
            stack_bytes: self.parts.stack_bytes,
        }
    }

    fn set_parameters(&mut self, lane: usize, parameters: &[T]) {
        scatter(
            parameters,
            &mut self.whole.parameters,
            self.parts.width,
            lane,
        );
        self.changed.insert(lane);
        self.is_sweep = true;
        self.whole.is_uniform = false;
    }

    fn advance(&mut self, advance: Advance<'_, T>) {
        if let Some(fused) = &mut self.parts.fused {
            return fused(
                advance,
                &self.whole.parameters,
                std::mem::take(&mut self.changed),
            );
        }
        let layout = self.layout();
        let Course { scheme, grid, .. } = self.parts.course;
        self.use_lanes(advance.running);
        self.whole.taken.copy_from_slice(advance.taken);
        let mut play = |frame: &mut [T], span| {
            self.whole.play(
                &*self.parts.kernel,
                Arithmetic::Throughput,
                scheme,
                layout.phase(frame),
                span,
            );
        };
        advance.to.copy_from_slice(advance.from);
        let frames = advance.frames.chunks_mut(advance.frame_stride);
        for (leg, frame) in (0..advance.legs as u64).zip(frames) {
            let span = grid.span(
                leg * advance.steps_per_leg,
                (leg + 1) * advance.steps_per_leg,
            );
            play(advance.to, span);
            frame[..layout.size()].copy_from_slice(advance.to);
            play(frame, span.syncing());
        }
    }

    fn advance_unmerged(
        &mut self,
        frame: &mut [T],
        taken: &[f64],
        running: LaneSet,
        steps: u64,
        before_step: BeforeStep<'_, T>,
    ) {
        let mut phase = self.layout().phase(frame);
        let Course { scheme, grid, .. } = self.parts.course;
        self.use_lanes(running);
        self.whole.taken.copy_from_slice(taken);
        for step in 0..steps {
            before_step(phase.p, phase.deviations[1]);
            self.whole.play(
                &*self.parts.kernel,
                Arithmetic::Throughput,
                &scheme.unmerged(),
                phase.reborrow(),
                grid.whole_step(step),
            );
        }
    }

    fn partial_steps(&mut self, steps: &mut PartialSteps<T>) {
        let used = steps.lanes.len();
        let work = &mut self.partial;
        work.count = used.next_multiple_of(self.parts.granule);
        let count = work.count;
        if self.is_sweep {
            let rows = self.whole.parameters.chunks_exact(self.parts.width);
            for (to, from) in work.parameters.chunks_exact_mut(steps.width).zip(rows) {
                (0..count).for_each(|slot| to[slot] = from[steps.lanes[slot.min(used - 1)]]);
            }
        }
        if let Some(fused) = &self.parts.fused_partial {
            return fused(steps, &work.parameters);
        }
        // Spare lanes repeat the last slot. What they held before might send a function down its slow path.
        let pad = |to: &mut [T], from: &[T]| {
            to[..used].copy_from_slice(&from[..used]);
            to[used..count].fill(from[used - 1]);
        };
        pad(&mut work.origins, &steps.starts);
        pad(&mut work.h, &steps.durations);
        for (to, from) in steps
            .to
            .chunks_exact_mut(steps.width)
            .zip(steps.from.chunks_exact(steps.width))
        {
            pad(to, from);
        }
        let [q, p] = halves(&mut steps.to);
        let span = Span::whole(T::ZERO, T::ZERO, 1);
        work.play(
            &*self.parts.kernel,
            Arithmetic::Latency,
            self.parts.course.scheme,
            Phase::plain(q, p),
            span,
        );
    }

    fn energies(&mut self, frame: &[T], lanes: LaneSet, energies: &mut [T]) {
        self.use_lanes(lanes);
        let list = self.layout().list();
        self.whole.energies(
            &*self.parts.kernel,
            [&frame[..list], &frame[list..]],
            energies,
        );
    }

    fn undefined(&self, lane: usize, state: &[T], time: T, length: T) -> Option<&'static str> {
        let Parts {
            kernel,
            course,
            len,
            granule,
            width,
            ..
        } = &self.parts;
        let parameters = lane_of(&self.whole.parameters, *width, lane);
        let span = Span::whole(time, length, 1);
        undefined(
            &**kernel,
            *granule,
            &parameters,
            course.scheme,
            state.split_at(*len).into(),
            span,
        )
    }
}
