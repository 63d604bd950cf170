//! Where the times of samples lie on the grid of steps.

use std::ops::Range;
use std::vec::Vec;

use crate::error::Error;
use crate::number::{Real, with_widest};
use crate::stepper::{Grid, Place};

/// Fewer times than this are not worth a streak of their own.
const SHORTEST_STREAK: usize = 4;

/// Some of the times, which follow each other.
pub(super) struct Segment {
    pub indices: Range<usize>,
    pub kind: Kind,
}

pub(super) enum Kind {
    /// They are ends of steps, evenly spaced. Their states need no computing.
    Streak { first_step: u64, every: u64 },
    /// Each has its place in the table's list, from this one on.
    Scattered { first_place: usize },
}

/// How far an orbit has got in a timetable.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    pub(super) segment: usize,
    pub(super) index: usize,
}

pub(crate) struct Timetable<T> {
    pub times: Vec<T>,
    pub(super) segments: Vec<Segment>,
    /// The whole steps before a time, and how far it lies past them.
    pub(super) places: Vec<(u64, T)>,
    /// The place of the last time.
    pub end: Place<T>,
    origin: T,
}

impl<T: Real> Timetable<T> {
    /// The table of `times` as far as they are valid, and what is wrong with the next.
    pub fn new(grid: Grid<T>, start: Place<T>, times: &[T]) -> (Self, Result<(), Error>) {
        let mut table = Self {
            times: Vec::new(),
            segments: Vec::new(),
            places: Vec::new(),
            end: start,
            origin: grid.origin,
        };
        let checked = with_widest(
            #[inline(always)]
            || table.fill(grid, times),
        );
        table.times = times[..table.segments.last().map_or(0, |last| last.indices.end)].to_vec();
        (table, checked)
    }

    #[inline(always)]
    fn fill(&mut self, grid: Grid<T>, times: &[T]) -> Result<(), Error> {
        // Times are located a block at a time, which puts the divisions on lanes.
        let mut located = [self.end; 32];
        let mut block = 0..0;
        let mut index = 0;
        while index < times.len() {
            if index >= block.end {
                block = index..times.len().min(index + located.len());
                for (place, &time) in located.iter_mut().zip(&times[index..]) {
                    *place = grid.locate(time);
                }
                self.places.reserve(if self.places.is_empty() {
                    0
                } else {
                    times.len() - index
                });
            }
            self.end = grid.check(located[index - block.start], self.end)?;
            let first_step = self.end.steps;
            if self.end.overhang == T::ZERO
                && let Some(&next) = times.get(index + 1)
                && let every @ 1.. = grid.locate(next).steps.saturating_sub(first_step)
                && let count @ SHORTEST_STREAK.. =
                    grid.count_points(&times[index..], first_step, every)
            {
                self.segments.push(Segment {
                    indices: index..index + count,
                    kind: Kind::Streak { first_step, every },
                });
                index += count;
                self.end = grid.place(times[index - 1], self.end)?;
                continue;
            }
            match self.segments.last_mut() {
                Some(Segment {
                    indices,
                    kind: Kind::Scattered { .. },
                }) => indices.end += 1,
                _ => self.segments.push(Segment {
                    indices: index..index + 1,
                    kind: Kind::Scattered {
                        first_place: self.places.len(),
                    },
                }),
            }
            self.places.push((first_step, self.end.overhang));
            index += 1;
        }
        Ok(())
    }

    #[inline]
    fn place(&self, segment: &Segment, index: usize) -> (u64, T) {
        let offset = index - segment.indices.start;
        match segment.kind {
            Kind::Streak { first_step, every } => (first_step + offset as u64 * every, T::ZERO),
            Kind::Scattered { first_place } => self.places[first_place + offset],
        }
    }

    /// The whole steps before the time at `cursor`, unless none is left.
    #[inline]
    pub fn next_step(&self, cursor: Cursor) -> Option<u64> {
        Some(
            self.place(self.segments.get(cursor.segment)?, cursor.index)
                .0,
        )
    }

    /// The whole steps before each time.
    pub fn steps(&self) -> impl Iterator<Item = u64> {
        let segments = self.segments.iter();
        segments.flat_map(|segment| {
            segment
                .indices
                .clone()
                .map(|index| self.place(segment, index).0)
        })
    }

    /// Whether any time needs a partial step.
    pub fn is_scattered(&self) -> bool {
        !self.places.is_empty()
    }

    /// How many of the times before `cursor` lie no later than `end`, on the grid or by the clock. The two can
    /// differ by round-off.
    pub fn count_until(&self, mut cursor: Cursor, end: Place<T>) -> usize {
        while cursor.index > 0 {
            if self
                .segments
                .get(cursor.segment)
                .is_none_or(|segment| segment.indices.start == cursor.index)
            {
                cursor.segment -= 1;
            }
            let place = self.place(&self.segments[cursor.segment], cursor.index - 1);
            let is_earlier = (self.times[cursor.index - 1] - self.origin).abs()
                <= (end.time - self.origin).abs();
            if is_earlier || (place.0, place.1.abs()) <= (end.steps, end.overhang.abs()) {
                break;
            }
            cursor.index -= 1;
        }
        cursor.index
    }
}
