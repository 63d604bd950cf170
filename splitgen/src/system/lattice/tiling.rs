//! The order in which stages reach the parts of a lattice: temporal blocking, with no site computed twice.
//!
//! A stage may reach a site once the stage before has reached its neighbours. So a *tile* takes many stages while
//! it is in cache, and slides back by the reach with each (time skewing). Where an axis wraps round or is shared
//! between threads, its *slabs* shrink with each stage, and the *seams* between them are filled in afterwards
//! (split tiling). No order changes the arithmetic of any site.

use std::ops::Range;

/// An axis, cut into units. A tile begins and ends where a unit does, and the last unit takes the remainder.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    len: usize,
    unit: usize,
    units: isize,
    /// The units by which each stage lags behind the one before, and the units in a tile.
    lag: isize,
    width: isize,
    wraps: bool,
}

/// Some units of an axis, and how many more there are at each end with each stage.
#[derive(Clone, Copy)]
pub(super) struct Zone {
    bounds: [isize; 2],
    growth: [isize; 2],
}

impl Cut {
    /// `unit`, `reach` and `width` count sites along the axis, as `len` does.
    #[inline]
    pub fn new(len: usize, unit: usize, reach: usize, width: usize, wraps: bool) -> Self {
        Self {
            len,
            unit,
            units: (len / unit).max(1).cast_signed(),
            lag: reach.div_ceil(unit).cast_signed(),
            width: (width / unit).max(1).cast_signed(),
            wraps,
        }
    }

    /// An axis that every tile has all of.
    pub fn whole(len: usize) -> Self {
        Self::new(len, len, 0, len, false)
    }

    #[inline]
    pub fn units(&self) -> usize {
        self.units.cast_unsigned()
    }

    /// The most stages of a pass, if the axis has so many slabs.
    pub fn deepest(&self, slabs: usize) -> usize {
        if self.lag == 0 || (slabs == 1 && !self.wraps) {
            return if slabs <= self.units() { usize::MAX } else { 0 };
        }
        // A seam reads one lag further than it writes, and no two may meet.
        (self.units() / slabs / (2 * self.lag.cast_unsigned())).saturating_sub(1)
    }

    /// The sites of some units.
    #[inline]
    pub fn sites(&self, units: Range<usize>) -> Range<isize> {
        self.site(units.start.cast_signed())..self.site(units.end.cast_signed())
    }

    /// The unit that holds a site.
    #[inline]
    pub fn unit_of(&self, site: usize) -> usize {
        (site / self.unit).min(self.units() - 1)
    }

    /// The site with which a unit begins.
    #[inline]
    fn site(&self, unit: isize) -> isize {
        if unit >= self.units {
            self.len.cast_signed()
        } else {
            unit * self.unit.cast_signed()
        }
    }

    /// The unit with which a slab begins.
    fn border(&self, slab: usize, slabs: usize) -> isize {
        (slab * self.units() / slabs).cast_signed()
    }

    pub fn slab(&self, slab: usize, slabs: usize) -> Zone {
        let growth = |is_end: bool| if is_end && !self.wraps { 0 } else { -self.lag };
        Zone {
            bounds: [slab, slab + 1].map(|slab| self.border(slab, slabs)),
            growth: [slab == 0, slab + 1 == slabs].map(growth),
        }
    }

    /// The seam before a slab.
    pub fn seam(&self, slab: usize, slabs: usize) -> Zone {
        Zone {
            bounds: [self.border(slab, slabs); 2],
            growth: [self.lag; 2],
        }
    }

    /// The seam between the two ends, if there is one.
    pub fn closing_seam(&self) -> Option<Zone> {
        self.wraps.then(|| self.seam(0, 1))
    }

    /// The sites that so many `stages` read or write in a zone, which is not the closing seam.
    pub fn touched(&self, zone: Zone, stages: usize) -> Range<usize> {
        let [before, after] = zone
            .growth
            .map(|growth| growth.max(0) * (stages.cast_signed() + 1));
        self.site(zone.bounds[0] - before).cast_unsigned()
            ..self.site(zone.bounds[1] + after).cast_unsigned()
    }

    /// The tiles of a zone in their order, for so many `stages`.
    pub fn tiles(&self, zone: Zone, stages: usize) -> impl Iterator<Item = Tile<'_>> {
        let depth = stages.cast_signed();
        let first = zone.bounds[0] - zone.growth[0].max(0) * depth;
        let end = zone.bounds[1] + zone.growth[1].max(0) * depth + self.lag * (depth - 1);
        let fronts = (first..end).step_by(self.width.cast_unsigned());
        fronts.map(move |front| Tile {
            cut: self,
            zone,
            front,
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tile<'a> {
    cut: &'a Cut,
    zone: Zone,
    /// Its first unit at the first stage.
    front: isize,
}

impl Tile<'_> {
    /// Its sites at the stage with this index. They are in two pieces if they lie across the ends.
    #[inline]
    pub fn pieces(&self, stage: usize) -> impl Iterator<Item = Range<isize>> {
        let Self { cut, zone, front } = *self;
        let stage = stage.cast_signed();
        let front = front - stage * cut.lag;
        let start = front.max(zone.bounds[0] - (stage + 1) * zone.growth[0]);
        let end = (front + cut.width).min(zone.bounds[1] + (stage + 1) * zone.growth[1]);
        [start + cut.units..end.min(0) + cut.units, start.max(0)..end]
            .into_iter()
            .filter(|units| !units.is_empty())
            .map(|units| cut.site(units.start)..cut.site(units.end))
    }
}
