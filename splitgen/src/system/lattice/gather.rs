//! The surroundings of many sites at once, as rows for a formula that arrives at run time.

use std::vec::Vec;

use super::ends::Rule;
use super::region::Region;
use super::spot::{Bounds, Spot};
use super::summation::{Layers, Terms, sum_layer, total};
use super::{AXES, Offset, Shape};
use crate::number::{Number, Real};
use crate::system::Energies;

/// The most places of a row that `for_each_row` hands over at a time.
const LONGEST_ROW: usize = 1024;

/// Each method fills a `row` of consecutive places along the last axis, from the `first` on.
#[derive(Clone, Copy)]
pub struct Gatherer {
    /// The ends of the lattice, and the reach of the formula.
    pub bounds: Bounds,
    /// The size of the lattice.
    pub shape: Shape,
}

impl Gatherer {
    /// Calls `visit` with the first place and the length of each row of real sites, in order. With `beyond` the places
    /// outside that have terms come too.
    pub fn for_each_row(&self, beyond: bool, mut visit: impl FnMut(Offset, usize)) {
        let region = if beyond {
            self.bounds.with_terms(self.shape)
        } else {
            Region::whole(self.shape)
        };
        let columns = region.along(AXES - 1);
        for [i, j, k, _] in region.rows() {
            for l in columns.clone().step_by(LONGEST_ROW) {
                visit([i, j, k, l], (l..columns.end).len().min(LONGEST_ROW));
            }
        }
    }

    /// Calls `fill` with the first place and the part of `row` of each run. One run has all places whose `offsets` stay within the
    /// row's ends, and each other place is a run of its own.
    #[inline]
    fn each_run<T>(
        &self,
        [i, j, k, first]: Offset,
        offsets: [isize; 2],
        row: &mut [T],
        mut fill: impl FnMut(Spot, &mut [T]),
    ) {
        let inner = -offsets[0]..self.shape[AXES - 1].cast_signed() - offsets[1];
        let mut done = 0;
        while done < row.len() {
            let column = first + done.cast_signed();
            let count = if inner.contains(&column) {
                (column..inner.end).len().min(row.len() - done)
            } else {
                1
            };
            fill(
                Spot::new(&self.bounds, self.shape, [i, j, k, column]),
                &mut row[done..][..count],
            );
            done += count;
        }
    }

    /// A neighbour's entry of one variable's `list`, with these `walls`. Without walls the list is a parameter array.
    pub fn values<T: Real>(
        &self,
        first: Offset,
        offset: Offset,
        list: &[T],
        walls: Option<&[T]>,
        row: &mut [T],
    ) {
        self.each_run(first, [offset[AXES - 1]; 2], row, |spot, run| {
            let (index, rule) = spot.neighbour(&self.bounds, offset);
            run.copy_from_slice(&list[index..][..run.len()]);
            if let Some(walls) = walls.filter(|_| rule != Rule::SAME) {
                run.iter_mut()
                    .for_each(|value| *value = rule.apply(*value, |wall| walls[wall]));
            }
        });
    }

    /// Each real site's own entry, and zero for the other places.
    pub fn own_values<T: Real>(&self, first: Offset, list: &[T], row: &mut [T]) {
        self.each_run(first, [0; 2], row, |spot, run| {
            match spot.index(&self.bounds) {
                Some(index) => run.copy_from_slice(&list[index..][..run.len()]),
                None => run.fill(T::ZERO),
            }
        });
    }

    fn margins(&self) -> [isize; 2] {
        let reach = self.bounds.reach[AXES - 1].cast_signed();
        [-reach, reach]
    }

    /// As `Site::presence`.
    pub fn presences<T: Real>(&self, first: Offset, offsets: &[Offset], row: &mut [T]) {
        self.each_run(first, self.margins(), row, |spot, run| {
            run.fill(T::from_f64(spot.has_term(&self.bounds, offsets).into()))
        });
    }

    /// As `Surroundings::share`.
    pub fn shares<T: Real>(&self, first: Offset, offsets: &[Offset], row: &mut [T]) {
        self.each_run(first, self.margins(), row, |spot, run| {
            run.fill(T::from_f64(spot.share(&self.bounds, offsets)))
        });
    }

    /// The energy, with the bits of a derived lattice. `fill` is given a row's first place, and writes three rows of one
    /// length: the two parts of the potential, and twice the kinetic energy.
    pub fn energies<T: Real>(&self, mut fill: impl FnMut(Offset, &mut [T])) -> Energies<T> {
        let mut rows = Vec::new();
        let layers = 0..Layers::of(self.bounds.axes, self.shape).cut.units();
        total(layers.map(|layer| {
            let terms = Filled {
                fill: &mut fill,
                rows: &mut rows,
                first: 0,
            };
            sum_layer(
                self.bounds,
                self.shape,
                Region::whole(self.shape),
                layer,
                terms,
            )
        }))
    }
}

struct Filled<'a, T> {
    fill: &'a mut dyn FnMut(Offset, &mut [T]),
    rows: &'a mut Vec<T>,
    /// The column that they begin with.
    first: isize,
}

impl<T: Real> Filled<'_, T> {
    #[inline(always)]
    fn added<V: Number<Element = T>>(&self, column: isize, mut sums: [V; 3]) -> [V; 3] {
        let at = (column - self.first).cast_unsigned();
        for (which, sum) in sums.iter_mut().enumerate() {
            *sum = *sum + sum.load(&self.rows[which * (self.rows.len() / 3) + at..]);
        }
        sums
    }
}

impl<T: Real> Terms<T> for Filled<'_, T> {
    #[inline(always)]
    fn begin_row(&mut self, first: Offset, count: usize) {
        self.first = first[AXES - 1];
        self.rows.resize(3 * count, T::ZERO);
        (self.fill)(first, self.rows);
    }

    #[inline(always)]
    fn on_lanes<V: Number<Element = T>>(
        &self,
        like: V,
        first: Offset,
        distances: impl Iterator<Item = usize>,
    ) -> [V; 3] {
        let mut sums = [like.constant(0.0, 0.0); 3];
        for distance in distances {
            sums = self.added(first[AXES - 1] + distance.cast_signed(), sums);
        }
        sums
    }

    #[inline(always)]
    fn add(&self, place: Offset, sums: [T; 3]) -> [T; 3] {
        self.added(place[AXES - 1], sums)
    }
}
