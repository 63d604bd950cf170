//! The crossings within one step, in order. Each lane searches a step of its own.
//!
//! An interval is halved for as long as the function could reach zero and turn back inside it. What is
//! left has at most one crossing, which the signs at its ends show.

use super::Wanted;
use super::root::{Node, Profile, Roots, middle};
use super::screen::{BEND_PER_DIFFERENCE, bend, differences};
use crate::number::{LaneSet, Real, larger};

/// The most halvings. What they cannot resolve is within 1e-14 of touching.
const DEPTH: usize = 24;
/// A function that is mere noise would otherwise be halved everywhere.
const MOST_SPLITS: u32 = 256;

/// A step to search, or part of one.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<T> {
    /// The function at its end, at its start, and after the two steps before. Those may be NaN.
    pub values: [T; 4],
    /// Its start and end, as fractions of the step.
    pub range: [T; 2],
    /// Values up to this size have no sign that can be trusted.
    pub noise: T,
    /// The resolution of the clock, in steps.
    pub tick: T,
}

impl<T: Real> Stretch<T> {
    /// Makes a start within round-off of the surface a start on it. `residual` is the size of the
    /// function at the crossing that the run stands at, or else zero.
    pub fn leave_surface(&mut self, residual: T) {
        let [end, start, ..] = self.values.map(T::abs);
        if start == residual || (start <= T::from_f64(64.0 * T::EPSILON) * end && end.is_finite()) {
            (self.values[1], self.noise) = (T::ZERO, T::from_f64(4.0) * start);
        }
    }
}

#[derive(Clone, Copy)]
struct Interval<T> {
    ends: [Node<T>; 2],
    /// Bounds on how far the function leaves its chord: as a parabola, and as a cubic.
    bend: T,
    twist: T,
    /// The halvings still needed before those bounds mean anything.
    unknown: u8,
    depth: u8,
}

impl<T: Real> Interval<T> {
    #[inline(always)]
    fn may_hide_a_pair(&self, noise: T) -> bool {
        let (before, after) = (self.ends[0].value, self.ends[1].value);
        let (a, b, zero) = (before.abs(), after.abs(), T::ZERO);
        let (changes_sign, sum) = (
            ((before < zero) & (after > zero)) | ((before > zero) & (after < zero)),
            a + b,
        );
        // The chord less `bend * s(1 - s)` dips below zero if (√a + √b)² < bend.
        let may_dip = || sum < self.bend && (a.sqrt() + b.sqrt()) < self.bend.sqrt();
        self.unknown > 0
            || (self.bend > noise
                && if changes_sign {
                    sum < self.twist
                } else {
                    may_dip()
                })
    }
}

/// What one lane needs once it has had to halve its step.
#[derive(Clone)]
pub(crate) struct Halving<T> {
    /// The intervals still to do, the next last. While the lane is splitting, that is the one it splits.
    intervals: [Interval<T>; DEPTH + 1],
    count: usize,
    splits: u32,
    shape: Profile<T>,
    noise: T,
}

impl<T: Real> Default for Halving<T> {
    fn default() -> Self {
        let (zero, node) = (
            T::ZERO,
            Node {
                at: T::ZERO,
                value: T::ZERO,
            },
        );
        Self {
            intervals: [Interval {
                ends: [node; 2],
                bend: zero,
                twist: zero,
                unknown: 0,
                depth: 0,
            }; DEPTH + 1],
            count: 0,
            splits: 0,
            shape: Profile {
                curve: [zero; 2],
                earlier: zero,
                size: zero,
                tick: zero,
            },
            noise: zero,
        }
    }
}

impl<T: Real> Halving<T> {
    fn push(&mut self, interval: Interval<T>) {
        self.intervals[self.count] = interval;
        self.count += 1;
    }

    /// Replaces the next interval by its halves, given the function at its middle.
    fn split(&mut self, value: T) {
        (self.count, self.splits) = (self.count - 1, self.splits + 1);
        self.shape.size = larger(self.shape.size, size(value));
        let whole @ Interval {
            ends: [left, right],
            ..
        } = self.intervals[self.count];
        let measured =
            T::from_f64(BEND_PER_DIFFERENCE) * size((left.value - value) - (value - right.value));
        // Halving divides a cubic's terms by 8, and moves the centre to where its curvature differs.
        let (quarter, eighth) = (T::from_f64(0.25), T::from_f64(0.125));
        let bend = larger(measured + quarter * whole.twist, eighth * whole.bend);
        let twist = if whole.unknown > 0 {
            bend
        } else {
            eighth * whole.twist
        };
        let (unknown, depth, centre) = (
            whole.unknown.saturating_sub(1),
            whole.depth + 1,
            Node {
                at: middle(left.at, right.at),
                value,
            },
        );
        for ends in [[centre, right], [left, centre]] {
            self.push(Interval {
                ends,
                bend,
                twist,
                unknown,
                depth,
            });
        }
    }
}

/// The magnitude, or zero if that is unknown or infinite.
#[inline(always)]
fn size<T: Real>(value: T) -> T {
    if value.abs() < T::from_f64(f64::INFINITY) {
        value.abs()
    } else {
        T::ZERO
    }
}

#[inline(always)]
fn noise_floor<T: Real>(noise: T, shape: &Profile<T>) -> T {
    noise + T::from_f64(16.0 * T::EPSILON) * shape.size
}

/// `H` holds a [`Halving`] for each lane.
pub(crate) struct Searches<T, H, const LANES: usize> {
    wanted: Wanted,
    roots: Roots<T, LANES>,
    halvings: H,
    /// The lanes that have a question.
    pub busy: LaneSet,
    /// Those of them whose `Halving` is in use, and those of these that ask in order to split.
    halved: LaneSet,
    splitting: LaneSet,
}

impl<T: Real, H: AsMut<[Halving<T>]>, const LANES: usize> Searches<T, H, LANES> {
    pub fn new(wanted: Wanted, halvings: H) -> Self {
        let none = LaneSet::NONE;
        Self {
            wanted,
            roots: Roots::new(),
            halvings,
            busy: none,
            halved: none,
            splitting: none,
        }
    }

    /// The fraction of its step at which each busy lane wants the function next.
    #[inline(always)]
    pub fn questions(&self) -> &[T; LANES] {
        &self.roots.questions
    }

    /// Sets an idle lane to search `stretch`. Returns whether there is anything to search for.
    #[inline(always)]
    pub fn start(
        &mut self,
        lane: usize,
        Stretch {
            values,
            range,
            noise,
            tick,
        }: Stretch<T>,
    ) -> bool {
        let (half, [newer, older]) = (T::from_f64(0.5), differences(values));
        let ends = [
            Node {
                at: range[0],
                value: values[1],
            },
            Node {
                at: range[1],
                value: values[0],
            },
        ];
        let mut whole = Interval {
            ends,
            bend: bend([newer, older]),
            twist: half * (newer - older).abs(),
            unknown: 0,
            depth: 0,
        };
        let earlier = larger(size(values[1]), size(values[2]));
        let curve = [half * newer, T::from_f64(1.0 / 6.0) * (newer - older)];
        let mut shape = Profile {
            curve,
            earlier,
            size: larger(earlier, size(values[0])),
            tick,
        };
        if !whole.bend.is_finite() {
            // At the start of a run, the past says little or nothing.
            whole.bend = T::from_f64(4.0) * size(newer);
            (whole.twist, whole.unknown, shape.curve) =
                (whole.bend, 2 - u8::from(newer.is_finite()), [T::ZERO; 2]);
        }
        if whole.may_hide_a_pair(noise_floor(noise, &shape)) {
            let halving = &mut self.halvings.as_mut()[lane];
            (halving.count, halving.splits, halving.shape, halving.noise) = (0, 0, shape, noise);
            halving.push(whole);
            self.halved.insert(lane);
            self.busy.insert(lane);
            self.take_up_next(lane);
        } else if self.wanted.is_crossed(values[1], values[0]) {
            self.roots.begin(lane, ends, shape);
            self.busy.insert(lane);
        }
        self.busy.contains(lane)
    }

    /// Takes the function's value at each question. Returns the lanes in which that place is a crossing.
    #[inline(always)]
    pub fn answer(&mut self, values: &[T]) -> LaneSet {
        let (narrowing, splitting) = (self.busy.without(self.splitting), self.splitting);
        let [crossings, jumps] = self.roots.answer(values).map(|lanes| lanes.and(narrowing));
        let ended = crossings.or(jumps);
        self.busy = self.busy.without(ended.without(self.halved));
        for lane in ended.and(self.halved).or(splitting) {
            if splitting.contains(lane) {
                self.halvings.as_mut()[lane].split(values[lane]);
            }
            self.take_up_next(lane);
        }
        crossings
    }

    pub fn abandon(&mut self, lane: usize) {
        for lanes in [&mut self.busy, &mut self.halved, &mut self.splitting] {
            lanes.remove(lane);
        }
    }

    /// Goes to the next interval of a halved step that needs any work.
    #[inline(never)]
    fn take_up_next(&mut self, lane: usize) {
        let halving = &mut self.halvings.as_mut()[lane];
        while let Some(next) = halving
            .count
            .checked_sub(1)
            .map(|last| halving.intervals[last])
        {
            let ([near, far], may_split) = (
                next.ends,
                usize::from(next.depth) < DEPTH && halving.splits < MOST_SPLITS,
            );
            if may_split && next.may_hide_a_pair(noise_floor(halving.noise, &halving.shape)) {
                self.roots.questions[lane] = middle(near.at, far.at);
                return self.splitting.insert(lane);
            }
            halving.count -= 1;
            if self.wanted.is_crossed(near.value, far.value) {
                self.roots.begin(lane, next.ends, halving.shape);
                return self.splitting.remove(lane);
            }
        }
        self.abandon(lane);
    }
}
