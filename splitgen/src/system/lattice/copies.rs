//! The copies of a lattice that one thread of an ensemble runs: one on each lane, or else one at a time.

use std::marker::PhantomData;
use std::vec;
use std::vec::Vec;

use super::Stencil;
use super::domain::undefined;
use super::energy::energies;
use super::layout::Geometry;
use super::mover::{Motion, Mover};
use super::plan::{constants_of, kept_entries};
use super::stages::Clocks;
use super::sweep::{Sweeper, sweeper};
use crate::number::{Aligned, LaneSet, Real, is_finite_state, with_widest};
use crate::stepper::Span;
use crate::system::batch::{Batch, Course, Leap, Probes, gather, scatter};
use crate::system::{Energies, Phase};

/// Up to so many numbers in `q`, a line of copies of a chain stays in the first-level cache.
const LONGEST_CHAIN: usize = 160;
/// The rows of a sheet or cube this small are too short for vectors.
const LARGEST_GRID: usize = 1024;

/// The default budget of memory holds too few larger copies to give each thread one.
const LARGEST_ALONE: usize = 1 << 21;

/// With `TANGENT` each copy has deviation vectors.
pub(crate) struct Copies<S, T, const TANGENT: bool> {
    course: Course<T>,
    /// For the copies, and for the probes that they send out.
    mover: Mover<T>,
    prober: Mover<T>,
    /// The parameters in rows, and the same for each lane by itself.
    rows: Vec<T>,
    own: Vec<Vec<T>>,
    scratch: [Vec<T>; 2],
    system: PhantomData<fn(S)>,
}

impl<S: Stencil, T: Real, const TANGENT: bool> Copies<S, T, TANGENT> {
    /// `parameters` are those of any copy, and stay those of a lane until it is given its own. `are_many`
    /// says whether there are enough copies to fill the lanes.
    pub fn new(course: Course<T>, shape: [usize; 3], parameters: &[T], are_many: bool) -> Self {
        let len = shape.iter().product::<usize>() * S::VARIABLES;
        let geometry = Geometry::of::<S, T>(
            shape,
            are_many
                && len
                    <= if S::CHAIN {
                        LONGEST_CHAIN
                    } else {
                        LARGEST_GRID
                    },
        );
        let width = geometry.copies::<T>();
        Self {
            course,
            mover: Mover::new(geometry, !are_many || len > LARGEST_ALONE),
            prober: Mover::new(geometry, !are_many || len > LARGEST_ALONE),
            rows: parameters
                .iter()
                .flat_map(|&value| std::iter::repeat_n(value, width))
                .collect(),
            own: vec![parameters.to_vec(); width],
            scratch: [(); 2].map(|()| vec![T::ZERO; if width > 1 { len } else { 0 }]),
            system: PhantomData,
        }
    }

    fn sweeper<const CARRY: bool, const DEVIATES: bool>(&self) -> Sweeper<T> {
        if self.width() > 1 {
            sweeper::<S, T, true, CARRY, DEVIATES>()
        } else {
            sweeper::<S, T, false, CARRY, DEVIATES>()
        }
    }

    fn measure(shape: [usize; 3], parameters: &[T], state: [&[T]; 2]) -> Energies<T> {
        energies::<S, T>(
            shape,
            &constants_of::<S, T>(parameters),
            kept_entries::<S, T>(shape, parameters),
            state,
        )
    }

    fn or_shared<'a>(&'a self, parameters: &'a [T]) -> &'a [T] {
        if parameters.is_empty() {
            &self.own[0]
        } else {
            parameters
        }
    }
}

fn borrowed<T>(phase: &mut Phase<Aligned<T>>) -> Phase<&mut [T]> {
    let Phase {
        q,
        p,
        carries,
        deviations,
    } = phase;
    Phase {
        q,
        p,
        carries: carries.each_mut().map(|rows| &mut rows[..]),
        deviations: deviations.each_mut().map(|rows| &mut rows[..]),
    }
}

impl<S: Stencil, T: Real, const TANGENT: bool> Batch<T> for Copies<S, T, TANGENT> {
    fn width(&self) -> usize {
        self.own.len()
    }

    fn stack_bytes(&self) -> usize {
        0
    }

    fn set_parameters(&mut self, lane: usize, parameters: &[T]) {
        if !parameters.is_empty() {
            scatter(parameters, &mut self.rows, self.own.len(), lane);
            self.own[lane].copy_from_slice(parameters);
            self.mover.is_stale = true;
        }
    }

    fn leap(
        &mut self,
        Leap {
            from,
            open,
            shown,
            taken,
            steps,
            ..
        }: Leap<'_, T>,
    ) -> LaneSet {
        let (
            Course {
                scheme,
                grid,
                is_compensated,
                ..
            },
            mut open,
        ) = (self.course, borrowed(open));
        open.q.copy_from_slice(&from.q);
        open.p.copy_from_slice(&from.p);
        for (to, from) in open
            .carries
            .iter_mut()
            .chain(&mut open.deviations)
            .zip(from.carries.iter().chain(&from.deviations))
        {
            to.copy_from_slice(from);
        }
        let mut clocks = Clocks::alike(grid);
        clocks.taken = std::array::from_fn(|lane| taken[lane & (self.width() - 1)]);
        // A lane that has just taken a new copy owes nothing.
        let [opening, joining] =
            [scheme.opening, scheme.joining].map(|weight| weight.duration(T::ONE));
        clocks.first = Some(
            clocks
                .taken
                .map(|taken| if taken == 0.0 { opening } else { joining }),
        );
        let sweeper = if is_compensated {
            self.sweeper::<true, TANGENT>()
        } else {
            self.sweeper::<false, TANGENT>()
        };
        let motion = Motion {
            sweeper,
            parameters: &self.rows,
            clocks: &clocks,
        };
        self.mover.play(
            motion,
            scheme,
            grid.span(0, steps),
            open,
            Some(borrowed(shown)),
        );
        if with_widest(
            #[inline(always)]
            || is_finite_state(&shown.q, &shown.p),
        ) {
            LaneSet::NONE
        } else {
            LaneSet::first(self.width())
        }
    }

    fn energies(&mut self, [q, p]: [&[T]; 2], [varying, kinetic]: [&mut [T]; 2]) {
        let ([own_q, own_p], width) = (&mut self.scratch, self.own.len());
        for (lane, parameters) in self.own.iter().enumerate() {
            gather(own_q, q, width, lane);
            gather(own_p, p, width, lane);
            let energies = Self::measure(
                self.mover.geometry.shape,
                parameters,
                if width > 1 { [own_q, own_p] } else { [q, p] },
            );
            (varying[lane], kinetic[lane]) = (energies.varying, energies.kinetic);
        }
    }

    fn energies_of(&self, parameters: &[T], q: &[T], p: &[T]) -> Option<Energies<T>> {
        (!S::IS_DRIVEN).then(|| {
            Self::measure(
                self.mover.geometry.shape,
                self.or_shared(parameters),
                [q, p],
            )
        })
    }

    fn undefined(&self, parameters: &[T], state: [&[T]; 2], time: T) -> Option<&'static str> {
        let (Course { scheme, grid, .. }, shape) = (self.course, self.mover.geometry.shape);
        undefined::<S, T>(
            shape,
            self.or_shared(parameters),
            scheme,
            state,
            Span::whole(time, grid.h, 1),
        )
    }

    fn partial_steps(&mut self, probes: &mut Probes<T>) {
        if probes.busy.is_empty() {
            return;
        }
        let Probes {
            width,
            from,
            to: [q, p],
            parameters,
            starts,
            durations,
            ..
        } = probes;
        q.copy_from_slice(&from[0]);
        p.copy_from_slice(&from[1]);
        let [origin, h] = [starts, durations]
            .map(|values| std::array::from_fn(|lane| values[lane & (*width - 1)]));
        let (clocks, are_own) = (
            Clocks {
                origin,
                h,
                ..Clocks::alike(self.course.grid)
            },
            !parameters.is_empty(),
        );
        let motion = Motion {
            sweeper: self.sweeper::<false, false>(),
            parameters: if are_own { parameters } else { &self.rows },
            clocks: &clocks,
        };
        self.prober.is_stale |= are_own;
        self.prober.play(
            motion,
            self.course.scheme,
            Span::whole(T::ZERO, T::ZERO, 1),
            Phase::plain(q, p),
            None,
        );
    }
}
