//! A lattice's formula behind a pointer. One that arrives at run time also plays its stages through that.

use std::marker::PhantomData;

use super::energy::{Surroundings, energies};
use super::lists::Call;
use super::plan::{constants_of, kept_entries};
use super::rows::{Old, Spaced, Tap};
use super::spot::Bounds;

use super::{Offset, Shape, Site, Stencil};
use crate::number::Real;
use crate::system::Energies;

/// Its `parameters` are the constants, the walls, the site constants and then the arrays.
pub trait LatticeFormula<T>: Send + Sync {
    /// As `Engine::energies`.
    fn energies(&self, shape: Shape, parameters: &[T], state: [&[T]; 2]) -> Energies<T>;

    /// Whether a function in it is not defined everywhere.
    fn is_restricted(&self) -> bool;

    /// Describes a function whose argument lies outside its domain at any site, if there is one.
    fn undefined(&self, shape: Shape, parameters: &[T], q: &[T], time: T) -> Option<&'static str>;

    /// Plays one stage. A derived lattice has kernels for that.
    fn play(&self, _sites: Sites<'_, '_, T>) {}
}

pub(super) struct Derived<S>(pub PhantomData<fn(S)>);

impl<S: Stencil, T: Real> LatticeFormula<T> for Derived<S> {
    fn energies(&self, shape: Shape, parameters: &[T], state: [&[T]; 2]) -> Energies<T> {
        energies::<S, T>(
            shape,
            &constants_of::<S, T>(parameters),
            kept_entries::<S, T>(shape, parameters),
            state,
        )
    }

    fn is_restricted(&self) -> bool {
        S::IS_RESTRICTED
    }

    fn undefined(&self, shape: Shape, parameters: &[T], q: &[T], time: T) -> Option<&'static str> {
        undefined_at_a_site::<S, T>(shape, parameters, q, time)
    }
}

pub(super) fn undefined_at_a_site<S: Stencil, T: Real>(
    shape: Shape,
    parameters: &[T],
    q: &[T],
    time: T,
) -> Option<&'static str> {
    let constants = constants_of::<S, T>(parameters);
    let walls = S::walls(&constants);
    let arrays = kept_entries::<S, T>(shape, parameters);
    Bounds::of::<S>()
        .with_terms(shape)
        .places()
        .find_map(|position| {
            let site = Site::<S>::new(shape, position);
            S::undefined(
                &constants,
                time,
                &Surroundings {
                    like: T::ZERO,
                    site,
                    q,
                    walls: walls.as_ref(),
                    arrays,
                },
            )
        })
}

/// What a stage begins with.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    /// Nothing: it is a drift alone.
    Drift,
    /// A kick of the lattice itself.
    Kick,
    /// A kick of a deviation vector.
    TangentKick,
}

/// One stage on consecutive entries of one layer, as in `Rows`.
pub struct Sites<'a, 'b, T> {
    /// What it begins with.
    pub flow: Flow,
    /// Whether it has a drift.
    pub drifts: bool,
    /// The numbers for each site, which belong to different copies.
    pub copies: usize,
    /// Rows of eight, with a number for each of those: the durations of the kick and of the drift, the start of the step,
    /// its length, and the share of it before the kick.
    pub clocks: &'a [[T; 8]; 5],
    /// With a row of `copies` numbers for each constant.
    pub parameters: &'a [T],
    /// The entries that move.
    pub entries: std::ops::Range<usize>,
    /// What they read.
    pub reads: Reads<'a, T>,
    /// The new `q`, `p` and carries, with a list for each variable. There are no carries in a plain run.
    pub writes: [&'a mut [&'b mut [T]]; 4],
    /// Room for the shared calls.
    pub scratch: &'a mut [T],
}

/// The lists that a stage reads, each from its first entry on.
pub struct Reads<'a, T> {
    start: usize,
    own: usize,
    q: Old<'a, T>,
    p: Option<Old<'a, T>>,
    taps: &'a [Tap],
    buffers: [&'a [T]; 2],
    site_constants: Spaced<'a, T>,
    presences: Option<Spaced<'a, T>>,
}

impl<'a, T: Copy> Reads<'a, T> {
    /// The positions of one variable.
    #[inline]
    pub fn q(&self, variable: usize) -> &'a [T] {
        &self.q.list(self.own + variable)[self.start..]
    }

    /// Its momenta, unless those move in place.
    #[inline]
    pub fn p(&self, variable: usize) -> Option<&'a [T]> {
        Some(&self.p?.list(self.own + variable)[self.start..])
    }

    /// One of the `taps` of the outline, in the layer that moves or else in the lattice itself. On a chain it begins a reach earlier.
    #[inline]
    pub fn tap(&self, taps: &[(usize, Offset)], tap: usize, is_moving: bool) -> &'a [T] {
        match self.taps[tap] {
            Tap::InList(distance) => &self.q.list(usize::from(is_moving) * self.own + taps[tap].0)
                [self.start.wrapping_add_signed(distance)..],
            Tap::Gathered(start) => &self.buffers[usize::from(!is_moving)][start..],
        }
    }

    /// The site constants, and the distance between their lists.
    #[inline]
    pub fn site_constants(&self) -> (&'a [T], usize) {
        (self.site_constants.numbers, self.site_constants.stride)
    }

    /// The same for the presences, if a free end drops a term here.
    #[inline]
    pub fn presences(&self) -> Option<(&'a [T], usize)> {
        self.presences.map(|lists| (lists.numbers, lists.stride))
    }
}

/// The kernel of a formula that arrives at run time.
pub(super) fn run<T: Real, const COPIES: usize, const KICKS: bool, const DEVIATES: bool>(
    call: &mut Call<'_, '_, '_, T>,
) {
    let formula = call
        .motion
        .formula
        .expect("these kernels come with their formula");
    for next in call.moves {
        let stage = &next.stage;
        let own = call.motion.clocks;
        let mut clocks = [[T::ZERO; 8]; 5];

        for lane in 0..COPIES {
            let first = own
                .first
                .as_ref()
                .filter(|_| stage.is_first)
                .map_or(stage.kick.or(stage.drift).unwrap_or(T::ZERO), |weights| {
                    weights[lane]
                });
            let drift = if KICKS {
                stage.drift.unwrap_or(T::ZERO)
            } else {
                first
            };
            clocks[0][lane] = first * own.h[lane];
            clocks[1][lane] = drift * own.h[lane];
            clocks[2][lane] = own.start(lane, stage.step);
            clocks[3][lane] = own.h[lane];
            clocks[4][lane] = stage.elapsed;
        }
        for run in call.runs {
            let rows = call.rows(next, run);
            let [carry_q, carry_p] = rows.carries;
            let carried = if DEVIATES { 0 } else { carry_q.len() };
            let inputs = rows.inputs;
            formula.play(Sites {
                flow: match (KICKS, DEVIATES) {
                    (false, _) => Flow::Drift,
                    (true, false) => Flow::Kick,
                    (true, true) => Flow::TangentKick,
                },
                drifts: stage.drift.is_some(),
                copies: COPIES,
                clocks: &clocks,
                parameters: rows.constants,
                entries: rows.start..rows.start + rows.len,
                reads: Reads {
                    start: rows.start,
                    own: rows.own,
                    q: rows.old_q,
                    p: rows.old_p,
                    taps: inputs.taps,
                    buffers: inputs.buffers,
                    site_constants: inputs.site_constants,
                    presences: inputs.presences,
                },
                writes: [
                    rows.q,
                    rows.p,
                    &mut carry_q[..carried],
                    &mut carry_p[..carried],
                ],
                scratch: inputs.scratch,
            });
        }
        if let Some(after) = call.after {
            after(call.lists, next.q[1]);
        }
    }
}
