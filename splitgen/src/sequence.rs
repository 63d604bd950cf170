//! The one stepping mechanism: a method's unrolled sequence, played on a system's flows.
//!
//! Between steps a state is *open*: the last flow of a step is still owed, to be merged with the
//! first flow of the next. Closing a copy shows the state without disturbing the run.

use crate::scalar::{DoubleDouble, Real};

/// The coefficient of one flow.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    value: DoubleDouble,
    elapsed: DoubleDouble,
    #[cfg_attr(not(feature = "schrodinger"), expect(dead_code))]
    pub(crate) slot: usize,
}

impl Weight {
    /// `elapsed` is the sum of the drifts earlier in the step. Equal coefficients of the same flow
    /// share a `slot`. Numbers are `[hi, lo]` pairs.
    pub const fn new(slot: usize, value: [f64; 2], elapsed: [f64; 2]) -> Self {
        Self {
            value: DoubleDouble::from_parts(value[0], value[1]),
            elapsed: DoubleDouble::from_parts(elapsed[0], elapsed[1]),
            slot,
        }
    }

    /// How long the flow lasts in a step of size `h`.
    #[inline(always)]
    pub fn duration<T: Real>(self, h: T) -> T {
        T::rounded(self.value) * h
    }

    /// The time of a kick in the step that begins at `start`.
    #[inline(always)]
    pub(crate) fn time<T: Real>(self, start: T, h: T) -> T {
        T::rounded(self.elapsed).fma(h, start)
    }
}

/// A state, with the two flows that move it.
pub trait Flows {
    /// Flow A.
    fn drift(&mut self, a: Weight);
    /// Flow B.
    fn kick(&mut self, b: Weight);

    /// B then A, which a system may fuse.
    #[inline(always)]
    fn kick_drift(&mut self, b: Weight, a: Weight) {
        self.kick(b);
        self.drift(a);
    }

    /// Announces the step with this index, for forces that depend on time.
    #[inline(always)]
    fn begin_step(&mut self, _index: u64) {}
}

/// What `splitgen!` emits.
pub trait Sequence: Sized + 'static {
    /// The kicks in `open_step`.
    const KICKS: usize;
    /// The first flow of the first step.
    const OPENING: Weight;
    /// The first flow of later steps, merged with the flow that is owed.
    const JOINING: Weight;
    /// The product of step and frequency from which a harmonic oscillator grows.
    const STABILITY_LIMIT: f64 = 0.0;

    /// One step that begins with `first` and ends open.
    fn open_step<F: Flows>(flows: &mut F, first: Weight);
    /// The flow that is owed, if any.
    fn close<F: Flows>(flows: &mut F);
}

/// A step that is one kick, or else one drift.
pub(crate) struct Alone<const KICK: bool>;

impl<const KICK: bool> Sequence for Alone<KICK> {
    const KICKS: usize = 1;
    const OPENING: Weight = Weight::new(0, [1.0, 0.0], [0.0; 2]);
    const JOINING: Weight = Self::OPENING;

    #[inline(always)]
    fn open_step<F: Flows>(flows: &mut F, first: Weight) {
        if KICK {
            flows.kick(first)
        } else {
            flows.drift(first)
        }
    }

    #[inline(always)]
    fn close<F: Flows>(_: &mut F) {}
}

/// The first flow of the step with this index.
#[inline(always)]
pub(crate) fn first_flow<M: Sequence>(index: u64) -> Weight {
    if index == 0 { M::OPENING } else { M::JOINING }
}

/// The times `origin + n * h`.
#[derive(Clone, Copy, Debug)]
pub struct Grid<T> {
    pub(crate) origin: T,
    pub(crate) h: T,
}

impl<T: Real> Grid<T> {
    #[inline(always)]
    pub(crate) fn time(self, index: u64) -> T {
        // `f32` cannot count the steps of a long run, so the product is formed in more digits.
        self.origin + T::rounded(DoubleDouble::from(index) * self.h.into())
    }
}

/// The steps `from..to` of a grid. The state at index 0 is closed; later ones are open.
#[derive(Clone, Copy, Debug)]
pub struct Span<T> {
    pub(crate) grid: Grid<T>,
    pub(crate) from: u64,
    pub(crate) to: u64,
    pub(crate) close: bool,
}

impl<T: Real> Span<T> {
    /// From a closed state at time `origin` to a closed state.
    #[inline(always)]
    pub(crate) fn whole(origin: T, h: T, steps: u64) -> Self {
        Self {
            grid: Grid { origin, h },
            from: 0,
            to: steps,
            close: true,
        }
    }

    #[inline(always)]
    pub(crate) fn play<M: Sequence, F: Flows>(self, flows: &mut F) {
        let mut first = first_flow::<M>(self.from);
        for index in self.from..self.to {
            flows.begin_step(index);
            M::open_step(flows, first);
            first = M::JOINING;
        }
        self.close::<M, F>(flows);
    }

    /// The end of `play`.
    #[inline(always)]
    pub(crate) fn close<M: Sequence, F: Flows>(self, flows: &mut F) {
        if self.close && self.to > 0 {
            flows.begin_step(self.to);
            M::close(flows);
        }
    }
}
