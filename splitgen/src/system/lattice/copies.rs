//! The copies of a lattice that one thread of an ensemble runs: one on each lane, or else one at a time.

use std::marker::PhantomData;
use std::sync::Arc;
use std::vec;
use std::vec::Vec;

use super::Stencil;
use super::domain::undefined;
use super::formula::{Derived, LatticeFormula};
use super::geometry::{Geometry, Outline};
use super::kernels::Kernels;
use super::lists::Motion;

use super::stages::Clocks;
use super::stepper::LatticeStepper;
use crate::number::{Aligned, LaneSet, Real};
use crate::stepper::Span;
use crate::system::batch::{
    Advance, Course, Layout, PartialSteps, Shape, Stepper, broadcast, gather, halves, scatter,
};
use crate::system::phase::BeforeStep;
use crate::system::{Passage, Phase};

/// Up to so many numbers in `q`, a line of copies of a chain stays in the first-level cache.
const LONGEST_CHAIN: usize = 160;
/// The rows of a sheet or cube this small are too short for vectors.
const LARGEST_GRID: usize = 1024;

/// The default budget of memory holds too few larger copies to give each thread one, so each uses all threads.
const LARGEST_ALONE: usize = 1 << 21;

pub(crate) struct Copies<'a, T> {
    formula: Arc<dyn LatticeFormula<T> + 'a>,
    course: Course<T>,
    layout: Layout,
    /// For whole steps, and for partial ones.
    whole: LatticeStepper<T>,
    partial: LatticeStepper<T>,
    kernels: [Kernels<T>; 2],
    /// For one copy by itself.
    single: (Geometry, Kernels<T>),
    /// The parameters in rows, and the same for each lane by itself.
    rows: Aligned<T>,
    own: Vec<Vec<T>>,
    /// The parameters of the partial steps. There are none while all lanes have the same.
    partial_rows: Vec<T>,
    scratch: Vec<T>,
}

/// The kernels of one copy at a time, or of one on each lane: for whole steps, and for plain ones.
type KernelsOf<T> = fn(bool, Course<T>) -> [Kernels<T>; 2];

fn emitted<S: Stencil, T: Real, const COPIES: bool, const TANGENT: bool>(
    course: Course<T>,
) -> [Kernels<T>; 2] {
    let whole = if course.is_compensated {
        Kernels::of::<S, COPIES, true, TANGENT>()
    } else {
        Kernels::of::<S, COPIES, false, TANGENT>()
    };
    [whole, Kernels::of::<S, COPIES, false, false>()]
}

impl<'a, T: Real> Copies<'a, T> {
    /// `parameters` are those of any copy, and stay those of a lane until it is given its own. `are_many`
    /// says whether there are enough copies to fill the lanes. With `TANGENT` each has deviation vectors.
    pub fn of<S: Stencil + 'a, const TANGENT: bool>(
        course: Course<T>,
        shape: super::Shape,
        parameters: &[T],
        are_many: bool,
    ) -> Self {
        let kernels: KernelsOf<T> = |has_copies, course| {
            if has_copies {
                emitted::<S, T, true, TANGENT>(course)
            } else {
                emitted::<S, T, false, TANGENT>(course)
            }
        };
        Self::new(
            Arc::new(Derived::<S>(PhantomData)),
            &Outline::of::<S>(),
            kernels,
            course,
            shape,
            parameters,
            are_many,
        )
    }

    pub(super) fn new(
        formula: Arc<dyn LatticeFormula<T> + 'a>,
        outline: &Outline,
        kernels: KernelsOf<T>,
        course: Course<T>,
        shape: super::Shape,
        parameters: &[T],
        are_many: bool,
    ) -> Self {
        let len = shape.iter().product::<usize>() * outline.variables;
        let has_copies = are_many
            && len
                <= if outline.bounds.axes == 1 {
                    LONGEST_CHAIN
                } else {
                    LARGEST_GRID
                };
        let geometry = Geometry::new::<T>(outline, shape, has_copies);
        let width = geometry.copies;
        Self {
            course,
            layout: Layout::new(len, width, &course),
            kernels: kernels(has_copies, course),
            formula,
            single: (
                Geometry::new::<T>(outline, shape, false),
                kernels(false, course)[1],
            ),
            whole: LatticeStepper::new(geometry.clone(), !are_many || len > LARGEST_ALONE),
            partial: LatticeStepper::new(geometry, !are_many || len > LARGEST_ALONE),
            rows: broadcast(parameters, width),
            own: vec![parameters.to_vec(); width],
            partial_rows: Vec::new(),
            scratch: vec![T::ZERO; if width > 1 { 2 * len } else { 0 }],
        }
    }

    /// Those of lanes that are so many `steps` past the ones `taken`.
    fn clocks(&self, taken: &[f64], steps: u64) -> Clocks<T> {
        Clocks {
            taken: std::array::from_fn(|lane| taken[lane & (self.width() - 1)] + steps as f64),
            ..Clocks::alike(self.course.grid)
        }
    }

    fn width(&self) -> usize {
        self.own.len()
    }
}

impl<T: Real> Stepper<T> for Copies<'_, T> {
    fn shape(&self) -> Shape {
        let parameters = 3 * self.rows.len();
        // Each of the two steppers has a block with a second `q`, or else just that `q`.
        let blocks = 3 * self.layout.size() + 2 * self.rows.len();
        Shape {
            layout: self.layout,
            partial_steps: self.width(),
            partial_width: self.width(),
            traces: false,
            bytes: (parameters + blocks) * size_of::<T>(),
            stack_bytes: 0,
        }
    }

    fn set_parameters(&mut self, lane: usize, parameters: &[T]) {
        scatter(parameters, &mut self.rows, self.own.len(), lane);
        self.own[lane].copy_from_slice(parameters);
        self.whole.is_stale = true;
        self.partial_rows.resize(self.rows.len(), T::ZERO);
    }

    fn advance(&mut self, advance: Advance<'_, T>) {
        let Course { scheme, grid, .. } = self.course;

        let [opening, joining] =
            [scheme.opening, scheme.joining].map(|weight| weight.duration(T::ONE));
        let frames = advance.frames.chunks_mut(advance.frame_stride);
        for (leg, frame) in (0..advance.legs as u64).zip(frames) {
            let mut clocks = self.clocks(advance.taken, leg * advance.steps_per_leg);
            clocks.first = Some(
                clocks
                    .taken
                    .map(|taken| if taken == 0.0 { opening } else { joining }),
            );
            let motion = Motion {
                kernels: self.kernels[0],
                formula: Some(&*self.formula),
                parameters: &self.rows,
                clocks: &clocks,
            };
            let span = grid.span(0, advance.steps_per_leg);
            let passage = Passage {
                from: (leg == 0).then(|| self.layout.view(advance.from)),
                synced: Some(self.layout.phase(frame)),
                ..Passage::within(self.layout.phase(advance.to))
            };
            self.whole.play(&motion, scheme, span, passage, None);
        }
    }

    fn advance_unmerged(
        &mut self,
        frame: &mut [T],
        taken: &[f64],
        _: LaneSet,
        steps: u64,
        before_step: BeforeStep<'_, T>,
    ) {
        let Course { scheme, grid, .. } = self.course;
        let motion = Motion {
            kernels: self.kernels[0],
            formula: Some(&*self.formula),
            parameters: &self.rows,
            clocks: &self.clocks(taken, 0),
        };
        let passage = Passage {
            before_step: Some(&mut *before_step),
            ..Passage::within(self.layout.phase(frame))
        };
        self.whole
            .play(&motion, scheme, grid.span(0, steps), passage, None);
    }

    fn partial_steps(&mut self, steps: &mut PartialSteps<T>) {
        let width = self.width();
        let is_sweep = !self.partial_rows.is_empty();
        if is_sweep {
            for (slot, &lane) in steps.lanes.iter().enumerate() {
                scatter(&self.own[lane], &mut self.partial_rows, width, slot);
            }
            self.partial.is_stale = true;
        }
        let [origin, h] = [&steps.starts, &steps.durations]
            .map(|values| std::array::from_fn(|lane| values[lane & (width - 1)]));
        let clocks = Clocks {
            origin,
            h,
            ..Clocks::alike(self.course.grid)
        };
        let motion = Motion {
            kernels: self.kernels[1],
            formula: Some(&*self.formula),
            parameters: if is_sweep {
                &self.partial_rows
            } else {
                &self.rows
            },
            clocks: &clocks,
        };
        steps.to.copy_from_slice(&steps.from);
        let [q, p] = halves(&mut steps.to);
        let span = Span::whole(T::ZERO, T::ZERO, 1);
        self.partial.play(
            &motion,
            self.course.scheme,
            span,
            Passage::within(Phase::plain(q, p)),
            None,
        );
    }

    fn energies(&mut self, frame: &[T], lanes: LaneSet, energies: &mut [T]) {
        let width = self.width();
        for lane in lanes {
            gather(&mut self.scratch, frame, width, lane);
            let state = if width > 1 {
                &self.scratch
            } else {
                &frame[..2 * self.layout.len]
            };
            let parts = self.formula.energies(
                self.whole.geometry.shape,
                &self.own[lane],
                state.split_at(self.layout.len).into(),
            );
            scatter(
                &[parts.varying, parts.kinetic, parts.total],
                energies,
                width,
                lane,
            );
        }
    }

    fn undefined(&self, lane: usize, state: &[T], time: T, length: T) -> Option<&'static str> {
        let state = state.split_at(self.layout.len).into();
        let span = Span::whole(time, length, 1);
        let (geometry, kernels) = self.formula.is_restricted().then(|| self.single.clone())?;
        let parameters = &self.own[lane];
        let shape = geometry.shape;
        let motion = Motion {
            kernels,
            formula: Some(&*self.formula),
            parameters,
            clocks: &Clocks::alike(span.grid),
        };
        undefined(
            geometry,
            motion,
            &|q, time| self.formula.undefined(shape, parameters, q, time),
            self.course.scheme,
            state,
            span,
        )
    }
}
