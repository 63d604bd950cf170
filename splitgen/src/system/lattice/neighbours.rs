//! Where the sites of a patch find their neighbours.
//!
//! Most lie at a constant distance, and their tap is a part of the list itself. Near an end they do not, and are
//! gathered into a buffer first. That would be so for every tap along the rows. So long rows run as if they went
//! on into each other, and the few sites at their ends are computed apart.

use std::vec::Vec;

use super::AXES;
use super::ends::Rule;
use super::geometry::Geometry;
use super::region::{Region, strides};
use super::rows::{Spaced, Tap};
use super::transfer::{Gathering, Layout, Transfer};
use crate::number::Real;

/// The fewest sites of a patch that repay computing the ends of its rows apart.
const FEWEST_SITES: usize = 768;

/// The taps of one call of a kernel.
pub(super) struct Taps<T> {
    pub len: usize,
    pub taps: Vec<Tap>,
    /// Each with its variable. They count their source from the patch's first site.
    pub transfers: Vec<(usize, Transfer)>,
    /// The lists of the terms that a free end drops, unless it drops none here.
    presences: Vec<T>,
}

/// The sites at both ends of all rows of a patch, side by side in lists of their own.
pub(super) struct RowEnds<T> {
    pub taps: Taps<T>,
    /// From the lattice to those lists, and back.
    pub load: [Transfer; 2],
    pub store: [Transfer; 2],
}

/// It holds for all patches that have one shape and feel the same ends.
pub(super) struct Neighbours<T> {
    /// The entries that the main call leaves out at each end of the patch.
    pub trimmed: usize,
    pub main: Taps<T>,
    pub row_ends: Option<RowEnds<T>>,
}

impl<T: Real> Taps<T> {
    #[inline]
    pub fn presences(&self, first: usize) -> Option<Spaced<'_, T>> {
        (!self.presences.is_empty()).then(|| Spaced {
            numbers: &self.presences[first..],
            stride: self.len,
        })
    }

    /// Lists of `len` numbers, in which each of the `parts` has its sites from a place on.
    fn new(geometry: &Geometry, len: usize, parts: &[(Region, usize)], lacks_terms: bool) -> Self {
        let mut presences =
            std::vec![T::ZERO; if lacks_terms { geometry.present.len() * len } else { 0 }];
        for (list, present) in presences.chunks_mut(len).zip(&geometry.present) {
            for &(part, first) in parts {
                dense(geometry, part).mark(&mut list[first..], part.within(present));
            }
        }
        Self {
            len,
            taps: Vec::new(),
            transfers: Vec::new(),
            presences,
        }
    }

    /// Lists the transfers that bring a variable at the places of `region` to the buffers, from `first` on.
    fn gather(
        &mut self,
        geometry: &Geometry,
        from: Layout,
        variable: usize,
        region: Region,
        first: usize,
    ) {
        let earlier = self.transfers.len();
        let gathering = Gathering {
            geometry,
            region,
            from,
            to: dense(geometry, region),
        };
        gathering.for_each(&mut |transfer| self.transfers.push((variable, transfer.aimed(first))));
        // The later ones mend what the first writes in its gaps.
        self.transfers[earlier].1.close_gaps();
    }
}

impl<T: Real> Neighbours<T> {
    /// The buffers have `room` numbers for each tap.
    #[cold]
    pub fn new(geometry: &Geometry, patch: Region, room: usize) -> Self {
        let own = Layout {
            origin: patch.start,
            strides: geometry.strides,
        };
        let columns = patch.along(AXES - 1);
        let is_apart = geometry.has_long_rows()
            && columns.len() == geometry.shape[AXES - 1]
            && patch.sites() >= FEWEST_SITES;
        let trimmed = if is_apart {
            geometry.reach[AXES - 1]
        } else {
            0
        };
        let [first, end] = [
            columns.start + trimmed.cast_signed(),
            columns.end - trimmed.cast_signed(),
        ];
        let middle = patch.with(AXES - 1, first..end);

        let len = patch.sites() * geometry.copies;
        let mut main = Taps::new(geometry, len, &[(patch, 0)], geometry.lacks_terms(middle));
        let mut buffer = 0;
        for &(variable, mut offset) in &geometry.taps {
            let along = if is_apart {
                std::mem::take(&mut offset[AXES - 1])
            } else {
                0
            };
            let region = patch.shifted(offset).widened(geometry.margins());
            let tap = if let Some(sites) = as_it_lies(geometry, region) {
                Tap::InList(own.index(sites.start).cast_signed() + along)
            } else {
                main.gather(geometry, own, variable, region, buffer);
                let first = (buffer + trimmed).wrapping_add_signed(along);
                buffer += room;
                Tap::Gathered(first)
            };
            main.taps.push(tap);
        }
        let ends =
            [columns.start..first, end..columns.end].map(|columns| patch.with(AXES - 1, columns));
        Self {
            trimmed,
            main,
            row_ends: is_apart.then(|| RowEnds::new(geometry, own, ends)),
        }
    }
}

impl<T: Real> RowEnds<T> {
    fn new(geometry: &Geometry, own: Layout, ends: [Region; 2]) -> Self {
        let parts = [(ends[0], 0), (ends[1], ends[0].sites())];
        let len = (2 * ends[0].sites()).next_multiple_of(geometry.group);
        let mut taps = Taps::new(
            geometry,
            len,
            &parts,
            ends.iter().any(|&end| geometry.lacks_terms(end)),
        );
        for (tap, &(variable, offset)) in geometry.taps.iter().enumerate() {
            taps.taps.push(Tap::Gathered(tap * len));
            for (end, first) in parts {
                taps.gather(
                    geometry,
                    own,
                    variable,
                    end.shifted(offset),
                    tap * len + first,
                );
            }
        }
        let sides = parts.map(|(end, first)| {
            (
                end.shape,
                (own.index(end.start), own.strides),
                (first, dense(geometry, end).strides),
            )
        });
        Self {
            taps,
            load: sides.map(|(shape, lattice, list)| Transfer::new(shape, lattice, list)),
            store: sides.map(|(shape, lattice, list)| Transfer::new(shape, list, lattice)),
        }
    }
}

/// A list that holds just the places of `region`.
fn dense(geometry: &Geometry, region: Region) -> Layout {
    Layout {
        origin: region.start,
        strides: strides(region.shape, geometry.copies),
    }
}

/// The real sites that have the values of `region`, if they are one box and need no change.
fn as_it_lies(geometry: &Geometry, mut region: Region) -> Option<Region> {
    for axis in 0..AXES {
        let range = region.along(axis);
        if range.start < 0 || range.end > geometry.shape[axis].cast_signed() {
            let image = (range.len() == 1).then(|| geometry.image(axis, range.start))?;
            let is_same = Rule::SAME.and(axis, image) == Rule::SAME;
            region.start[axis] = is_same.then_some(image.index.cast_signed())?;
        }
    }
    Some(region)
}
