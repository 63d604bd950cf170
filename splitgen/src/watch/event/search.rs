//! The crossings within one step, in order.
//!
//! An interval is halved for as long as the function could reach zero and turn back inside it. What is
//! left has at most one crossing, which the signs at its ends show.

use super::Wanted;
use super::root::{Node, Root, Verdict};
use super::screen::{BEND_PER_DIFFERENCE, bend, differences};
use crate::number::{Real, larger};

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

#[derive(Clone, Copy)]
enum Task<T> {
    None,
    Split(Interval<T>),
    Narrow,
}

pub(crate) struct Search<T> {
    wanted: Wanted,
    task: Task<T>,
    root: Root<T>,
    /// The intervals still to come, the next last.
    later: [Interval<T>; DEPTH],
    waiting: usize,
    splits: u32,
    /// The coefficients of s² and s³ in the cubic through the last four values, or zeros.
    curve: [T; 2],
    /// The size of the function in this step.
    size: T,
    /// Its size at the two step ends before.
    earlier: T,
    noise: T,
    tick: T,
}

impl<T: Real> Search<T> {
    pub fn new(wanted: Wanted) -> Self {
        let (zero, node) = (
            T::ZERO,
            Node {
                at: T::ZERO,
                value: T::ZERO,
            },
        );
        let interval = Interval {
            ends: [node; 2],
            bend: zero,
            twist: zero,
            unknown: 0,
            depth: 0,
        };
        Self {
            wanted,
            task: Task::None,
            root: Root::idle(),
            later: [interval; DEPTH],
            waiting: 0,
            splits: 0,
            curve: [zero; 2],
            size: zero,
            earlier: zero,
            noise: zero,
            tick: zero,
        }
    }

    #[inline(always)]
    pub fn start(
        &mut self,
        Stretch {
            values,
            range,
            noise,
            tick,
        }: Stretch<T>,
    ) {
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
        self.curve = [half * newer, T::from_f64(1.0 / 6.0) * (newer - older)];
        if !whole.bend.is_finite() {
            // At the start of a run, the past says little or nothing.
            let known = Some(newer.abs()).filter(|size| size.is_finite());
            whole.bend = known.map_or(T::ZERO, |size| T::from_f64(4.0) * size);
            (whole.twist, whole.unknown, self.curve) =
                (whole.bend, 2 - u8::from(known.is_some()), [T::ZERO; 2]);
        }
        (self.size, self.waiting, self.splits) = (T::ZERO, 0, 0);
        (self.noise, self.tick) = (noise, tick);
        self.note_size(values[1]);
        self.note_size(values[2]);
        self.earlier = self.size;
        self.note_size(values[0]);
        self.take_up(whole);
    }

    /// The fraction of the step at which it wants the function next. `None` if it is done.
    #[inline(always)]
    pub fn question(&self) -> Option<T> {
        match &self.task {
            Task::None => None,
            Task::Split(interval) => Some(Node::between(interval.ends)),
            Task::Narrow => Some(self.root.question),
        }
    }

    /// Takes the function's value there. Returns whether that place is a crossing.
    #[inline(always)]
    pub fn answer(&mut self, value: T) -> bool {
        match self.task {
            Task::None => false,
            Task::Split(interval) => {
                self.split(interval, value);
                false
            }
            Task::Narrow => {
                let verdict = self.root.answer(value, self.curve, self.size, self.tick);
                if verdict != Verdict::Open {
                    self.go_on();
                }
                verdict == Verdict::Crossing
            }
        }
    }

    pub fn abandon(&mut self) {
        (self.task, self.waiting) = (Task::None, 0);
    }

    #[inline(always)]
    fn note_size(&mut self, value: T) {
        if value.is_finite() {
            self.size = larger(self.size, value.abs());
        }
    }

    #[inline(always)]
    fn take_up(&mut self, interval: Interval<T>) {
        let noise = self.noise + T::from_f64(16.0 * T::EPSILON) * self.size;
        let may_split = usize::from(interval.depth) < DEPTH && self.splits < MOST_SPLITS;
        self.task = if interval.may_hide_a_pair(noise) && may_split {
            Task::Split(interval)
        } else if self
            .wanted
            .is_crossed(interval.ends[0].value, interval.ends[1].value)
        {
            self.root = Root::new(interval.ends, self.curve, self.earlier);
            Task::Narrow
        } else {
            Task::None
        };
    }

    #[inline(always)]
    fn go_on(&mut self) {
        self.task = Task::None;
        if self.waiting > 0 {
            self.resume();
        }
    }

    fn resume(&mut self) {
        while matches!(self.task, Task::None) && self.waiting > 0 {
            self.waiting -= 1;
            self.take_up(self.later[self.waiting]);
        }
    }

    fn split(&mut self, whole: Interval<T>, value: T) {
        self.note_size(value);
        let ([left, right], middle) = (
            whole.ends,
            Node {
                at: Node::between(whole.ends),
                value,
            },
        );
        let measured =
            T::from_f64(BEND_PER_DIFFERENCE) * ((left.value - value) - (value - right.value)).abs();
        let measured = if measured.is_finite() {
            measured
        } else {
            T::ZERO
        };
        // Halving divides a cubic's terms by 8, and moves the centre to where its curvature differs.
        let (quarter, eighth) = (T::from_f64(0.25), T::from_f64(0.125));
        let bend = larger(measured + quarter * whole.twist, eighth * whole.bend);
        let twist = if whole.unknown > 0 {
            bend
        } else {
            eighth * whole.twist
        };
        let half = |ends| Interval {
            ends,
            bend,
            twist,
            unknown: whole.unknown.saturating_sub(1),
            depth: whole.depth + 1,
        };
        self.later[self.waiting] = half([middle, right]);
        (self.waiting, self.splits) = (self.waiting + 1, self.splits + 1);
        self.take_up(half([left, middle]));
        self.resume();
    }
}
