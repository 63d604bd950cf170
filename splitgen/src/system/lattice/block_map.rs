//! Where the sites and ghosts lie in a block, and how it is cut into tiles.

use std::vec::Vec;

use super::AXES;
use super::geometry::Geometry;
use super::lists::{Counts, Run};
use super::region::{Region, distance, strides};
use super::rows::{LONGEST_CALL, Tap};
use super::tiling::Cut;
use super::transfer::{Gathering, Layout, Transfer};
use crate::number::per_line;

/// A block of this size stays in the second-level cache, and needs no tiles.
const CACHED_BYTES: usize = 400 << 10;
/// The least bytes of one list in a tile, and the stages that a tile takes at a time.
const TILE_BYTES: usize = 16 << 10;
pub(super) const DEPTH: usize = 5;
/// Rows of so many sites gain more from being aligned than they lose by the padding.
const LONG_ROW: usize = 48;

/// A part of a block that takes each stage as a whole.
pub(super) struct Unit {
    pub runs: Vec<Run>,
    /// The ghosts that follow from its sites, or lie among them.
    pub ghosts: Vec<Transfer>,
}

/// Where the sites and ghosts lie in each list of a block.
pub(super) struct Map {
    pub layout: Layout,
    /// The numbers before the first ghost, which align the first site, and those of a whole list.
    pub lead: usize,
    pub len: usize,
    /// From the user's order to the block, and back.
    pub load: Transfer,
    pub store: Transfer,
    axis: usize,
    pub cut: Cut,
    /// Those of `cut`.
    pub units: Vec<Unit>,
    /// The ghosts that nothing overwrites.
    pub walls: Vec<Transfer>,
    pub taps: Vec<Tap>,
}

/// The sites and ghosts of a block.
pub(super) fn padded<T>(geometry: &Geometry) -> Region {
    let mut region = Region::whole(geometry.shape).widened(geometry.reach);
    let row = &mut region.shape[AXES - 1];
    // Nothing resets the padding, so it may grow without bound, and functions are slow on huge arguments.
    if *row >= LONG_ROW && geometry.copies == 1 && !geometry.has_slow_calls {
        *row = row.next_multiple_of(per_line::<T>() / 2);
    }
    region
}

impl Map {
    pub fn new<T>(geometry: &Geometry, counts: Counts) -> Self {
        let line = per_line::<T>();
        let padded = padded::<T>(geometry);
        let layout = Layout {
            origin: padded.start,
            strides: strides(padded.shape, geometry.copies),
        };
        let whole = Region::whole(geometry.shape).extent(layout.origin, layout.strides);
        let lead = whole.start.next_multiple_of(line) - whole.start;
        // An odd number of lines spreads the lists over the sets of the cache.
        let lines = (lead + padded.sites() * geometry.copies + geometry.group).div_ceil(line) | 1;
        let own = (whole.start, layout.strides);
        let users = (0, geometry.strides);

        let axis = geometry.first_axis();
        let len = geometry.shape[axis];
        let unit = (TILE_BYTES / size_of::<T>()).div_ceil(layout.strides[axis]);
        let cut = Cut::new(
            len,
            unit,
            geometry.reach[axis],
            unit,
            geometry.ends[axis][0].wraps(),
        );
        let bytes = lines * line * counts.all(geometry) * size_of::<T>();
        let is_tiled = !geometry.is_chain && bytes > CACHED_BYTES && cut.deepest(1) >= DEPTH;
        let margin = distance(geometry.margins().map(usize::cast_signed), layout.strides);
        let mut map = Self {
            layout,
            lead,
            len: lines * line,
            load: Transfer::new(geometry.shape, users, own),
            store: Transfer::new(geometry.shape, own, users),
            axis,
            cut: if is_tiled { cut } else { Cut::whole(len) },

            units: Vec::new(),
            walls: Vec::new(),
            taps: (geometry.taps.iter())
                .map(|&(_, offset)| Tap::InList(distance(offset, layout.strides) - margin))
                .collect(),
        };
        map.units = (0..map.cut.units())
            .map(|unit| map.unit(geometry, unit))
            .collect();
        map.list_ghosts(geometry);
        map
    }

    /// A unit without its ghosts.
    fn unit(&self, geometry: &Geometry, unit: usize) -> Unit {
        let sites = self.cut.sites(unit..unit + 1);
        let parts = match geometry.is_chain && geometry.copies == 1 && !geometry.present.is_empty()
        {
            true => Vec::from_iter(geometry.parts(self.axis, sites)),
            false => std::vec![sites],
        };
        let mut runs = Vec::new();
        for part in parts {
            let region = Region::whole(geometry.shape).with(self.axis, part);
            let lacks_terms = geometry.lacks_terms(region);
            let mut rest = region.extent(self.layout.origin, self.layout.strides);
            while rest.len() > LONGEST_CALL {
                let end = rest.start + LONGEST_CALL.div_ceil(2);
                runs.push(Run {
                    range: rest.start..end,
                    lacks_terms,
                });
                rest.start = end;
            }
            runs.push(Run {
                range: rest,
                lacks_terms,
            });
        }
        Unit {
            runs,
            ghosts: Vec::new(),
        }
    }

    fn list_ghosts(&mut self, geometry: &Geometry) {
        let axis = self.axis;
        let len = geometry.shape[axis].cast_signed();
        let all = Region::whole(geometry.shape).widened(geometry.reach);
        // No site reads the ghosts in a corner, unless a tap is diagonal. With functions they are still kept from
        // growing without bound.
        let axes_of = |&(_, offset): &(usize, [isize; AXES])| {
            offset.iter().filter(|&&along| along != 0).count()
        };
        let most_axes = match geometry.has_slow_calls {
            true => AXES,
            false => geometry.taps.iter().map(axes_of).fold(1, usize::max),
        };
        // The kernel then runs past the last site, and over the ghosts of a wall.
        let overshoots = geometry.len() < geometry.group
            || (geometry.is_chain
                && geometry.copies > 1
                && !geometry.len().is_multiple_of(geometry.group));
        let units = self.units.len();
        let beyond = (all.along(axis).start..0).chain(len..all.along(axis).end);
        let inside = Vec::from_iter((0..units).map(|unit| (self.cut.sites(unit..unit + 1), false)));
        for (range, is_beyond) in inside
            .into_iter()
            .chain(beyond.map(|at| (at..at + 1, true)))
        {
            let unit = self.cut.unit_of(geometry.image(axis, range.start).index);
            let gathering = Gathering {
                geometry,
                region: all.with(axis, range),
                from: self.layout,
                to: self.layout,
            };
            gathering.for_each(&mut |transfer| match transfer.axes_outside {
                axes if axes == 0 || axes > most_axes => {}
                _ if is_beyond && transfer.rule.sign == 0 && !overshoots => {
                    self.walls.push(transfer)
                }
                _ => self.units[unit].ghosts.push(transfer),
            });
        }
    }
}
