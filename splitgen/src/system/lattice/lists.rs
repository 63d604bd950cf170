//! The lists of a run, and which of them a stage reads and writes.

use std::ops::Range;

use smallvec::SmallVec;

use super::formula::LatticeFormula;
use super::geometry::Geometry;
use super::kernels::Kernels;
use super::rows::{Inputs, Old, Rows};
use super::stages::{Clocks, Stage};
use crate::number::Real;
use crate::system::Phase;

pub(super) type Writing<'a, T> = SmallVec<[&'a mut [T]; 2]>;

/// What moves a lattice.
#[derive(Clone, Copy)]
pub(super) struct Motion<'a, T> {
    pub kernels: Kernels<T>,
    /// What those call, if the formula has arrived at run time.
    pub formula: Option<&'a dyn LatticeFormula<T>>,
    pub parameters: &'a [T],
    pub clocks: &'a Clocks<T>,
}

/// One of the states that a run has at hand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// Where it must end.
    Own = 0,
    /// Where the positions are after every other stage, and where a synchronised copy goes.
    Other = 1,
    /// Where it begins, if that must be kept.
    Start,
}

impl Place {
    /// Where the next stage puts the positions.
    #[inline]
    pub fn opposite(self) -> Self {
        if self == Self::Own {
            Self::Other
        } else {
            Self::Own
        }
    }
}

/// A stage, with the places of `q` and of `p` before it and after it.
#[derive(Clone, Copy)]
pub(super) struct Move<T> {
    pub stage: Stage<T>,
    pub q: [Place; 2],
    pub p: [Place; 2],
}

/// A list for each variable of the lattice, and then of each deviation. All cover the same sites.
pub(super) struct Lists<'a, T> {
    /// The entries of a whole list that come before these.
    pub first: usize,
    pub variables: usize,
    /// The lattice, and its deviation vectors.
    pub layers: usize,
    /// `q` and `p` at `Place::Start`.
    pub start: [SmallVec<[&'a [T]; 2]>; 2],
    /// At the other two places.
    pub q: [Writing<'a, T>; 2],
    pub p: [Writing<'a, T>; 2],
    pub carries: [Writing<'a, T>; 2],
}

impl<'a, T> Lists<'a, T> {
    #[inline]
    pub fn new(variables: usize, layers: usize) -> Self {
        Self {
            first: 0,
            variables,
            layers,
            start: Default::default(),
            q: Default::default(),
            p: Default::default(),
            carries: Default::default(),
        }
    }

    /// With a state at its own place.
    #[inline]
    pub fn of(geometry: &Geometry, phase: Phase<&'a mut [T]>) -> Self {
        let mut lists = Self::new(
            geometry.variables,
            1 + phase.deviations[0].len() / phase.q.len(),
        );
        lists.hold(Place::Own, phase, geometry.len());
        lists
    }

    /// Puts a state with lists of `len` numbers at a place.
    #[inline]
    pub fn hold(&mut self, place: Place, phase: Phase<&'a mut [T]>, len: usize) {
        let [dq, dp] = phase.deviations;
        let [carry_q, carry_p] = phase.carries;
        let [q, p] = [&mut self.q, &mut self.p].map(|lists| &mut lists[place as usize]);
        cut_up(q, phase.q, len);
        cut_up(q, dq, len);
        cut_up(p, phase.p, len);
        cut_up(p, dp, len);
        cut_up(&mut self.carries[0], carry_q, len);
        cut_up(&mut self.carries[1], carry_p, len);
    }

    /// Takes lists of `len` numbers from a `buffer`, each without its first `lead`. The `counts` are those of `q` at
    /// its own place and at the other, of `p`, and of either's carries.
    #[inline]
    pub fn carve(&mut self, mut buffer: &'a mut [T], counts: [usize; 4], len: usize, lead: usize) {
        let kinds = self
            .q
            .iter_mut()
            .chain(&mut self.p[..1])
            .chain(&mut self.carries);
        for (kind, lists) in kinds.enumerate() {
            for _ in 0..counts[kind.min(3)] {
                lists.extend(buffer.split_off_mut(..len).map(|list| &mut list[lead..]));
            }
        }
    }

    #[inline(always)]
    pub fn view(&mut self) -> View<'_, 'a, T> {
        let [[own_q, other_q], [own_p, other_p], [carry_q, carry_p]] =
            [&mut self.q, &mut self.p, &mut self.carries];
        View {
            first: self.first,
            variables: self.variables,
            layers: self.layers,
            start: [&self.start[0], &self.start[1]],
            q: [own_q, other_q],
            p: [own_p, other_p],
            carries: [carry_q, carry_p],
        }
    }

    /// Those of disjoint `ranges` of entries, which are in order.
    pub fn divide(&mut self, ranges: &[Range<usize>]) -> std::vec::Vec<Lists<'_, T>> {
        let part = |range: &Range<usize>| Lists {
            first: range.start,
            start: (self.start.each_ref())
                .map(|lists| lists.iter().map(|list| &list[range.clone()]).collect()),
            ..Lists::new(self.variables, self.layers)
        };
        let mut parts = std::vec::Vec::from_iter(ranges.iter().map(part));
        let written = self
            .q
            .iter_mut()
            .chain(&mut self.p)
            .chain(&mut self.carries);
        for (kind, lists) in written.enumerate() {
            for list in lists {
                let mut rest = &mut **list;
                let mut done = 0;
                for (part, range) in parts.iter_mut().zip(ranges) {
                    let piece;
                    (piece, rest) = rest[range.start - done..].split_at_mut(range.len());
                    done = range.end;
                    [&mut part.q, &mut part.p, &mut part.carries][kind / 2][kind % 2].push(piece);
                }
            }
        }
        parts
    }
}

/// The same as plain slices, which are quicker to reach.
pub(super) struct View<'a, 'b, T> {
    pub first: usize,
    variables: usize,
    pub layers: usize,
    start: [&'a [&'b [T]]; 2],
    pub q: [&'a mut [&'b mut [T]]; 2],
    pub p: [&'a mut [&'b mut [T]]; 2],
    pub carries: [&'a mut [&'b mut [T]]; 2],
}

impl<T: Real> View<'_, '_, T> {
    /// The lists of `q`, for the `part` 0, or of `p`.
    #[inline]
    pub fn read(&self, part: usize, place: Place) -> Old<'_, T> {
        match place {
            Place::Start => Old::Kept(self.start[part]),
            _ => Old::Moving([&self.q, &self.p][part][place as usize]),
        }
    }

    /// Plays one stage on a `range` of one layer.
    #[inline(always)]
    pub fn play(
        &mut self,
        motion: &Motion<'_, T>,
        next: &Move<T>,
        layer: usize,
        range: Range<usize>,
        inputs: Inputs<'_, T>,
    ) {
        Call {
            lists: self,
            motion,
            moves: std::slice::from_ref(next),
            layer,
            runs: &[Run {
                range,
                lacks_terms: inputs.presences.is_some(),
            }],
            inputs,
            after: None,
        }
        .make();
    }
}

/// What to do after a stage, given the place of the new positions.
type After<'a, T> = &'a dyn Fn(&mut View<'_, '_, T>, Place);

/// Consecutive entries that a kernel takes together.
pub(super) struct Run {
    pub range: Range<usize>,
    /// Whether a free end drops a term of any of them.
    pub lacks_terms: bool,
}

/// One call of a kernel, on some `runs` of one layer. Its stages all have a kick, or else it has only one.
pub(super) struct Call<'a, 'b, 'c, T> {
    pub lists: &'a mut View<'b, 'c, T>,
    pub motion: &'a Motion<'a, T>,
    pub moves: &'a [Move<T>],
    pub layer: usize,
    pub runs: &'a [Run],
    /// Its lists begin with the first run.
    pub inputs: Inputs<'a, T>,
    pub after: Option<After<'a, T>>,
}

impl<'c, T: Real> Call<'_, '_, 'c, T> {
    #[inline(always)]
    pub fn make(mut self) {
        let kernels = self.motion.kernels.of_layer(self.layer).orbit;
        kernels[usize::from(self.moves[0].stage.kick.is_some())](&mut self);
    }

    /// What one of its stages reads and writes on one run.
    #[inline(always)]
    pub fn rows<'d>(&'d mut self, next: &'d Move<T>, run: &Run) -> Rows<'d, 'c, T> {
        debug_assert!(run.range.len() <= super::rows::LONGEST_CALL);
        let skipped = run.range.start - self.runs[0].range.start;
        let View {
            first,
            variables,
            start,
            q,
            p,
            carries: [carry_q, carry_p],
            ..
        } = self.lists;
        let (q, other_q) = written_first(q, next.q[1]);
        let (p, other_p) = written_first(p, next.p[1]);
        let old = |part: usize, place, other| match place {
            Place::Start => Old::Kept(start[part]),
            _ => Old::Moving(other),
        };
        let own = self.layer * *variables;
        Rows {
            stage: &next.stage,
            clocks: self.motion.clocks,
            constants: self.motion.parameters,
            start: run.range.start - *first,
            len: run.range.len(),
            old_q: old(0, next.q[0], &other_q[..]),
            old_p: (next.p[0] != next.p[1]).then(|| old(1, next.p[0], &other_p[..])),
            own,
            q: &mut q[own..],
            p: &mut p[own..],
            carries: [carry_q, carry_p],
            inputs: Inputs {
                site_constants: self.inputs.site_constants.skip(skipped),
                presences: self
                    .inputs
                    .presences
                    .filter(|_| run.lacks_terms)
                    .map(|lists| lists.skip(skipped)),
                scratch: self.inputs.scratch,
                ..self.inputs
            },
        }
    }
}

/// Appends the lists of `len` numbers that `numbers` holds.
#[inline]
pub(super) fn cut_up<'a, T>(lists: &mut Writing<'a, T>, mut numbers: &'a mut [T], len: usize) {
    while let Some(list) = numbers.split_off_mut(..len) {
        lists.push(list);
    }
}

/// The lists at `place`, and those at the opposite one.
#[inline(always)]
fn written_first<L>([own, other]: &mut [L; 2], place: Place) -> (&mut L, &L) {
    if place == Place::Own {
        (own, other)
    } else {
        (other, own)
    }
}

/// How many lists of each kind a run has.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Counts {
    /// Of `q`, and so of `p`.
    pub moving: usize,
    pub carries: usize,
}

impl Counts {
    pub fn of<T>(lists: &Lists<'_, T>) -> Self {
        Self {
            moving: lists.q[Place::Own as usize].len(),
            carries: lists.carries[0].len(),
        }
    }

    /// All that a stage reads or writes.
    pub fn all(self, geometry: &Geometry) -> usize {
        3 * self.moving + 2 * self.carries + geometry.site_constants
    }
}
